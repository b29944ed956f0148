//! All that one figure shows of one method.

use super::Order;
use super::cast::{Member, Runs};
use super::layouts::without;
use crate::report::plot::Series;
use crate::report::wording::{UNPROVEN, marked, tally};
use crate::score::Finished;
use crate::store::{Record, Status};
use std::collections::{BTreeMap, BTreeSet};

pub(super) struct Strand<'a> {
    pub member: Member<'a>,
    /// By problem.
    pub runs: BTreeMap<usize, Runs<'a>>,
}

impl<'a> Strand<'a> {
    pub fn new(
        order: Order<'a>,
        member: Member<'a>,
        problems: impl IntoIterator<Item = usize>,
    ) -> Self {
        let runs = problems
            .into_iter()
            .map(|problem| (problem, member.runs(order.ranking, problem)))
            .collect();
        Self { member, runs }
    }

    pub fn finished(&self) -> impl Iterator<Item = &'a Finished> {
        self.runs.values().flat_map(|runs| runs.finished.iter().copied())
    }

    pub fn is_unsupported(&self) -> bool {
        self.runs.values().all(|runs| runs.missing == 0)
            && self.finished().all(|run| run.result.status == Status::Unsupported)
    }

    fn is_flagged(&self) -> bool {
        self.finished().any(|run| !run.result.warnings.is_empty())
    }

    /// Such as "2 diverged; none failed", by problem, unless no run is broken or missing.
    pub fn breakdowns(&self) -> Option<String> {
        let of_problem = |runs: &Runs| {
            let statuses = runs.finished.iter().map(|run| run.result.status);
            let broken =
                statuses.filter(|status| [Status::Diverged, Status::Failed].contains(status));
            tally(broken.map(Status::name), runs.missing)
        };
        let tallies: BTreeSet<String> = self.runs.values().map(of_problem).collect();
        let worded: Vec<&str> = tallies
            .iter()
            .map(|tally| if tally.is_empty() { "none failed" } else { tally })
            .collect();
        tallies.iter().any(|tally| !tally.is_empty()).then(|| worded.join("; "))
    }

    /// Its entry in the legend, without the parameter and the value that its panel names.
    pub fn series(&self, of_panel: Option<(&str, &str)>) -> Series {
        let own = self.member.short_label;
        let name = of_panel.map_or(own.into(), |(parameter, value)| without(own, parameter, value));
        let mut label = marked(&name, self.is_flagged());
        if let Some(breakdowns) = self.breakdowns() {
            label += &format!(" ({breakdowns})");
        }
        Series { label, style: self.member.style }
    }
}

/// The members of a figure on some problems.
pub(super) struct Strands<'a> {
    pub supported: Vec<Strand<'a>>,
    unsupported: Vec<&'a str>,
    omitted: Option<String>,
}

impl<'a> Strands<'a> {
    pub fn new(order: Order<'a>, problems: &[usize]) -> Self {
        let cast = super::cast::Cast::new(order.ranking, order.spec);
        let strands = cast
            .members
            .into_iter()
            .map(|member| Strand::new(order, member, problems.iter().copied()));
        let (unsupported, supported): (Vec<_>, Vec<_>) = strands.partition(Strand::is_unsupported);
        Self {
            supported,
            unsupported: unsupported.iter().map(|strand| strand.member.label).collect(),
            omitted: cast.omitted,
        }
    }

    pub fn lowest_seed(&self) -> Option<u64> {
        self.supported.iter().flat_map(Strand::finished).map(|finished| finished.run.seed).min()
    }

    /// The lowest seed that has run, and the record of each strand for it.
    pub fn first_seed(&self, order: Order) -> Option<(u64, Vec<(&Strand<'a>, Record)>)> {
        let seed = self.lowest_seed()?;
        let record = |strand: &Strand| {
            order.record(strand.finished().find(|finished| finished.run.seed == seed)?)
        };
        Some((
            seed,
            self.supported.iter().filter_map(|strand| Some((strand, record(strand)?))).collect(),
        ))
    }

    /// What a caption must say of them.
    pub fn sentences(&self) -> [Option<String>; 3] {
        [
            self.supported.iter().any(Strand::is_flagged).then(|| UNPROVEN.into()),
            (!self.unsupported.is_empty())
                .then(|| format!("Unsupported here: {}.", self.unsupported.join(", "))),
            self.omitted.clone(),
        ]
    }
}
