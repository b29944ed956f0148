//! Two entrants against each other, on the instances that both support.

use super::contest::Contest;
use super::ranking::Ranking;
use super::tally::Tally;
use std::cmp::Ordering;

/// Further down the ranking, an entrant meets the leader alone.
const MAX_ENTRANTS: usize = 40;

pub(crate) struct Duel {
    /// The one that ranks higher over all instances first.
    pub entrants: [usize; 2],
    pub instances: usize,
    pub solved: [f64; 2],
    /// The instances on which each is the better one.
    pub better_on: [usize; 2],
    /// The second's score over the first's, in the geometric mean over the instances that both solved.
    pub ratio: Option<f64>,
    /// By the rules of the ranking; `None` for a tie.
    pub winner: Option<usize>,
}

impl Duel {
    /// `None` if they share no instance.
    fn new(contest: &Contest, entrants: [usize; 2]) -> Option<Self> {
        let shared = contest.shared_by(&entrants).into_iter();
        let records: Vec<[Tally; 2]> = shared
            .map(|instance| entrants.map(|entrant| contest.tally(instance, entrant)))
            .collect();
        let totals = [0, 1].map(|side| records.iter().map(|pair| pair[side]).sum::<Tally>());
        let ratios = records
            .iter()
            .filter_map(|[first, second]| Some(second.geometric_mean()? / first.geometric_mean()?));
        let logarithms: Vec<f64> = ratios.map(f64::ln).collect();
        (!records.is_empty()).then(|| Self {
            entrants,
            instances: records.len(),
            solved: totals.map(Tally::solved),
            better_on: [0, 1]
                .map(|side| records.iter().filter(|pair| pair[side] < pair[1 - side]).count()),
            ratio: super::statistics::mean(&logarithms).map(f64::exp),
            winner: match totals[0].cmp(&totals[1]) {
                Ordering::Less => Some(entrants[0]),
                Ordering::Greater => Some(entrants[1]),
                Ordering::Equal => None,
            },
        })
    }

    /// The duels of the entrant in `place` with those below it.
    fn of(ranking: &Ranking, place: usize) -> Vec<Self> {
        let reach = if place == 0 { usize::MAX } else { MAX_ENTRANTS };
        let mut ranked = ranking.ranked().take(reach).skip(place);
        let Some(first) = ranked.next() else { return Vec::new() };
        ranked.filter_map(|second| Self::new(ranking.contest, [first, second])).collect()
    }

    /// In the order of the ranking.
    pub fn all(ranking: &Ranking) -> Vec<Self> {
        (0..MAX_ENTRANTS).flat_map(|place| Self::of(ranking, place)).collect()
    }
}
