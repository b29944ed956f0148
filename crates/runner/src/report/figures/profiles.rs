//! Figures of performance profiles and data profiles.

use super::cast::Cast;
use super::{Heading, Plan, steps};
use crate::presentation::FigureSpec;
use crate::report::plot::{Chart, Drawing, Series};
use crate::report::wording::{UNPROVEN, marked, phrase, stem};
use crate::score::{Profiles, Ranking, Steps};
use crate::words::counted;
use anyhow::Result;

#[derive(Clone, Copy, PartialEq)]
enum Profile {
    Performance,
    Data,
}

impl Profile {
    fn title(self) -> &'static str {
        if self == Self::Performance { "Performance profile" } else { "Data profile" }
    }
}

fn ranked<'a>(ranking: &'a Ranking) -> Cast<'a> {
    let mut cast = Cast::new(ranking, &FigureSpec::default());
    cast.members.retain(|member| ranking.contest.is_ranked[member.entrant]);
    cast
}

fn caption(ranking: &Ranking, cast: &Cast, profile: Profile) -> String {
    let contest = ranking.contest;
    let goal = phrase(contest.results, contest.goal);
    let instances = counted(ranking.instances(), "instance");
    let sentences = [
        Some(format!(
            "{} to {goal}, over {instances}. A failed or unsupported run is never counted.",
            profile.title()
        )),
        (contest.unfinished > 0).then(|| {
            format!("Left out as unfinished: {}.", counted(contest.unfinished, "instance"))
        }),
        cast.members
            .iter()
            .any(|member| contest.entrants[member.entrant].is_flagged())
            .then(|| UNPROVEN.into()),
        cast.omitted.clone(),
    ];
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}

fn draw(ranking: &Ranking, profile: Profile) -> Result<Option<Drawing>> {
    let contest = ranking.contest;
    let cast = ranked(ranking);
    let mut functions = Vec::<Steps>::new();
    let mut series = Vec::new();
    for member in &cast.members {
        let Profiles { performance, data } = Profiles::new(contest, member.entrant);
        functions.push(if profile == Profile::Performance { performance } else { data });
        series.push(Series {
            label: marked(member.short_label, contest.entrants[member.entrant].is_flagged()),
            style: member.style,
        });
    }
    let cost = contest.results.cost.title();
    let share = "Share of instances solved".into();
    let panel = match profile {
        Profile::Performance => {
            steps::panel(&functions, 1.0, format!("{cost}, over the best method's"), share)
        }
        Profile::Data => steps::panel(&functions, 1.2, cost, share),
    };
    Chart {
        panels: vec![panel],
        series,
        caption: caption(ranking, &cast, profile),
        ..Chart::default()
    }
    .draw()
    .map(Some)
}

pub(in crate::report) fn plans<'a>(ranking: &'a Ranking<'a>) -> Vec<Plan<'a>> {
    let goal = ranking.contest.goal;
    if ranking.instances() == 0 || goal.tolerance().is_none() || ranked(ranking).members.len() < 2 {
        return Vec::new();
    }
    let plan = |profile: Profile| {
        let heading = Heading {
            name: stem(&profile.title().to_lowercase(), goal),
            tolerance: goal.tolerance(),
            problem: None,
        };
        Plan::new(heading, move || draw(ranking, profile))
    };
    vec![plan(Profile::Performance), plan(Profile::Data)]
}
