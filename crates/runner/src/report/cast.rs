//! Which methods a figure shows, and how each looks.

use super::plot::{Emphasis, Style, ramp, styles};
use crate::presentation::FigureSpec;
use crate::score::{Entrant, Ranking};
use crate::store::Subject;
use std::collections::HashSet;

/// More lines than this cannot be told apart.
const MAX_SERIES: usize = 32;

/// An entrant, or one point of a tuned grid.
pub(super) struct Member<'a> {
    pub label: &'a str,
    /// Its index among the entrants.
    pub entrant: usize,
    /// The index of its method, unless it is a tuned grid as a whole.
    pub method: Option<usize>,
    /// That method, or the grid's first.
    pub subject: &'a Subject,
    pub style: Style,
}

pub(super) struct Cast<'a> {
    /// In the config's order.
    pub members: Vec<Member<'a>>,
    /// A sentence for the caption, if some are not drawn.
    pub omitted: String,
}

/// The distinct values of a parameter, ascending if they are numbers.
pub(super) fn values<'a>(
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

/// Every entrant and every point of a tuned grid, the best first, each with its style for the whole sweep.
fn everyone<'a>(ranking: &'a Ranking) -> Vec<Member<'a>> {
    let (entrants, methods) = (&ranking.contest.entrants, &ranking.contest.results.sweep.methods);
    let whole = |(index, entrant): (usize, &Entrant<'a>)| {
        (
            index,
            entrant.label,
            (!entrant.is_tuned()).then_some(entrant.grid[0]),
            &methods[entrant.grid[0]],
        )
    };
    let points = entrants.iter().enumerate().filter(|(_, entrant)| entrant.is_tuned());
    let points = points.flat_map(|(index, entrant)| {
        entrant.grid.iter().map(move |&method| {
            (index, methods[method].label.as_str(), Some(method), &methods[method])
        })
    });
    let all: Vec<_> = entrants.iter().enumerate().map(whole).chain(points).collect();
    let styles = styles(&Vec::from_iter(all.iter().map(|(.., subject)| *subject)));
    let mut members: Vec<Member> = all
        .into_iter()
        .zip(styles)
        .map(|((entrant, label, method, subject), style)| Member {
            label,
            entrant,
            method,
            subject,
            style,
        })
        .collect();
    let mut places = vec![0; entrants.len()];
    ranking
        .standings
        .iter()
        .enumerate()
        .for_each(|(place, standing)| places[standing.entrant] = place);
    members.sort_by_key(|member| places[member.entrant]);
    members
}

impl<'a> Cast<'a> {
    /// Under the cap, each `[[method]]` table keeps its best curve, and so do the baseline and the highlighted.
    pub fn new(ranking: &'a Ranking, spec: &FigureSpec) -> Self {
        let (presentation, mut members) =
            (&ranking.contest.results.presentation, everyone(ranking));
        let is_among = |labels: &[String], label: &str| labels.iter().any(|other| other == label);
        members.retain(|member| {
            let Subject { entrant, axes, .. } = member.subject;
            // A tuned grid is one curve, unless the figure tells its points apart.
            let is_spread = entrant.is_some()
                && axes
                    .iter()
                    .any(|axis| *axis == spec.panels || Some(axis) == spec.colour_by.as_ref());
            let is_usual = entrant.is_none() || is_spread == member.method.is_some();
            let is_wanted = spec.methods.is_empty()
                || is_among(&spec.methods, entrant.as_deref().unwrap_or(member.label));
            (is_usual && is_wanted)
                || (member.method.is_some() && is_among(&spec.methods, member.label))
        });
        let is_highlighted = |member: &Member| {
            is_among(&spec.highlight, member.label)
                || member
                    .subject
                    .entrant
                    .as_ref()
                    .is_some_and(|entrant| spec.highlight.contains(entrant))
        };
        let (count, mut tables) = (members.len(), HashSet::new());
        let is_baseline = |member: &Member| presentation.baseline.as_deref() == Some(member.label);
        let (mut members, mut others): (Vec<_>, Vec<_>) = members.into_iter().partition(|member| {
            tables.insert((member.subject.block, &member.subject.name)) || is_baseline(member)
        });
        others.sort_by_key(|member| !is_highlighted(member));
        members.extend(others.into_iter().take(MAX_SERIES.saturating_sub(members.len())));
        members.sort_by_key(|member| (member.entrant, member.method));
        let shades = spec.colour_by.as_ref().map(|parameter| {
            (parameter, values(members.iter().map(|member| member.subject), parameter))
        });
        for member in &mut members {
            member.style = member
                .style
                .with(presentation.looks.get(&member.subject.label).copied().unwrap_or_default());
            let shade = shades.as_ref().and_then(|(parameter, values)| {
                Some((
                    values
                        .iter()
                        .position(|value| member.subject.params.get(*parameter) == Some(value))?,
                    values.len(),
                ))
            });
            // The lightest end of the ramp is faint on white.
            member.style.colour = shade.map_or(member.style.colour, |(index, count)| {
                ramp(1.0 - 0.85 * index as f64 / (count - 1).max(1) as f64)
            });
            if !spec.highlight.is_empty() {
                member.style.emphasis =
                    if is_highlighted(member) { Emphasis::Strong } else { Emphasis::Faint };
            }
        }
        let omitted = (members.len() < count).then(|| {
            format!(
                " Only {} of {count} methods are drawn: the best, and the best of each table.",
                members.len()
            )
        });
        Self { members, omitted: omitted.unwrap_or_default() }
    }
}
