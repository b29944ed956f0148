//! Which methods a figure shows, and how each looks.

use crate::presentation::FigureSpec;
use crate::report::plot::{Emphasis, Style, are_distinct, ramp, styles};
use crate::score::{Finished, Ranking};
use crate::store::Subject;
use std::collections::HashSet;

/// More lines than this cannot be told apart.
const MAX_SERIES: usize = 32;

/// An entrant, or one point of a tuned grid.
pub(super) struct Member<'a> {
    pub label: &'a str,
    /// For a legend.
    pub short_label: &'a str,
    /// Its index among the entrants.
    pub entrant: usize,
    /// The index of its method, unless it is a tuned grid as a whole.
    pub method: Option<usize>,
    /// That method, or the grid's first.
    pub subject: &'a Subject,
    pub style: Style,
}

/// Those of a member on one problem.
#[derive(Default)]
pub(super) struct Runs<'a> {
    pub finished: Vec<&'a Finished>,
    pub missing: usize,
}

impl<'a> Member<'a> {
    pub fn runs(&self, ranking: &Ranking<'a>, problem: usize) -> Runs<'a> {
        let entrant = &ranking.contest.entrants[self.entrant];
        let Some(group) =
            ranking.contest.results.group(problem, self.method.unwrap_or(entrant.grid[0]))
        else {
            return Runs::default();
        };
        let finished = match self.method {
            Some(_) => Vec::from_iter(&group.finished),
            None => entrant.on[problem].chosen.clone(),
        };
        Runs { missing: group.finished.len() + group.missing.len() - finished.len(), finished }
    }

    /// Its own label, or its tuned grid's.
    fn is_among(&self, labels: &[String]) -> bool {
        labels
            .iter()
            .any(|label| label == self.label || Some(label) == self.subject.entrant.as_ref())
    }

    fn is_shown_by(&self, spec: &FigureSpec) -> bool {
        let is_tuned = self.subject.entrant.is_some();
        let is_single = self.method.is_some();
        // A tuned grid is one curve, unless the figure tells its points apart.
        let is_spread = self
            .subject
            .axes
            .iter()
            .any(|axis| *axis == spec.panels || Some(axis) == spec.colour_by.as_ref());
        let is_usual = !is_tuned || is_spread == is_single;
        let is_named = is_single && spec.methods.iter().any(|label| label == self.label);
        is_named || (is_usual && (spec.methods.is_empty() || self.is_among(&spec.methods)))
    }
}

/// The distinct values of a parameter, ascending if they are numbers.
pub(in crate::report) fn values<'a>(
    subjects: impl IntoIterator<Item = &'a Subject>,
    parameter: &str,
) -> Vec<&'a String> {
    let mut values: Vec<&String> =
        subjects.into_iter().filter_map(|subject| subject.params.get(parameter)).collect();
    let number = |text: &String| text.parse::<f64>().unwrap_or(f64::NEG_INFINITY);
    values.sort_by(|a, b| number(a).total_cmp(&number(b)).then(a.cmp(b)));
    values.dedup();
    values
}

fn hand_out_styles(members: &mut [Member]) {
    let subjects: Vec<&Subject> = members.iter().map(|member| member.subject).collect();
    for (member, style) in members.iter_mut().zip(styles(&subjects)) {
        member.style = style;
    }
}

/// Every entrant and every point of a tuned grid, the best first, each with its style for the whole sweep.
fn everyone<'a>(ranking: &'a Ranking) -> Vec<Member<'a>> {
    let entrants = &ranking.contest.entrants;
    let methods = &ranking.contest.results.sweep.methods;
    let short_labels = &ranking.contest.results.short_labels;
    let style = Style::guide(0);
    let mut members = Vec::new();
    for (entrant, own) in entrants.iter().enumerate() {
        let method = (!own.is_tuned()).then_some(own.grid[0]);
        members.push(Member {
            label: own.label,
            short_label: short_labels.of(own.label),
            entrant,
            method,
            subject: &methods[own.grid[0]],
            style,
        });
    }
    for (entrant, own) in entrants.iter().enumerate().filter(|(_, own)| own.is_tuned()) {
        for &method in &own.grid {
            let subject = &methods[method];
            members.push(Member {
                label: &subject.label,
                short_label: short_labels.of(&subject.label),
                entrant,
                method: Some(method),
                subject,
                style,
            });
        }
    }
    hand_out_styles(&mut members);
    let mut places = vec![0; entrants.len()];
    for (place, standing) in ranking.standings.iter().enumerate() {
        places[standing.entrant] = place;
    }
    members.sort_by_key(|member| places[member.entrant]);
    members
}

/// Under the cap, each `[[method]]` table keeps its best curve, and so do the baseline and the highlighted.
fn capped<'a>(
    best_first: Vec<Member<'a>>,
    spec: &FigureSpec,
    baseline: Option<&str>,
) -> Vec<Member<'a>> {
    let mut tables = HashSet::new();
    let is_kept = |member: &Member<'a>| {
        tables.insert((member.subject.block, &member.subject.name))
            || baseline == Some(member.label)
    };
    let (mut members, mut others): (Vec<_>, Vec<_>) = best_first.into_iter().partition(is_kept);
    others.sort_by_key(|member| !member.is_among(&spec.highlight));
    others.truncate(MAX_SERIES.saturating_sub(members.len()));
    members.extend(others);
    members.sort_by_key(|member| (member.entrant, member.method));
    members
}

fn shade_by(parameter: &str, members: &mut [Member]) {
    let values = values(members.iter().map(|member| member.subject), parameter);
    for member in members {
        if let Some(index) =
            values.iter().position(|value| member.subject.params.get(parameter) == Some(value))
        {
            // The lightest end of the ramp is faint on white.
            member.style.colour =
                ramp(1.0 - 0.85 * index as f64 / (values.len() - 1).max(1) as f64);
        }
    }
}

pub(super) struct Cast<'a> {
    /// In the config's order.
    pub members: Vec<Member<'a>>,
    /// A sentence for the caption, if some are not drawn.
    pub omitted: Option<String>,
}

impl<'a> Cast<'a> {
    pub fn new(ranking: &'a Ranking, spec: &FigureSpec) -> Self {
        let presentation = &ranking.contest.results.presentation;
        let mut shown = everyone(ranking);
        shown.retain(|member| member.is_shown_by(spec));
        let count = shown.len();
        let mut members = capped(shown, spec, presentation.baseline.as_deref());
        // A method keeps its style from figure to figure, unless lines here would look alike.
        if !are_distinct(&Vec::from_iter(members.iter().map(|member| member.style))) {
            hand_out_styles(&mut members);
        }
        for member in &mut members {
            member.style = member
                .style
                .with(presentation.looks.get(&member.subject.label).copied().unwrap_or_default());
            if !spec.highlight.is_empty() {
                member.style.emphasis = if member.is_among(&spec.highlight) {
                    Emphasis::Strong
                } else {
                    Emphasis::Faint
                };
            }
        }
        if let Some(parameter) = &spec.colour_by {
            shade_by(parameter, &mut members);
        }
        let omitted = (members.len() < count).then(|| {
            format!(
                "Only {} of {count} methods are drawn: the best, and the best of each table.",
                members.len()
            )
        });
        Self { members, omitted }
    }
}
