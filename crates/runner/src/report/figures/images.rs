//! Each method's last `x` as a picture, beside the problem's data.

use super::strand::Strands;
use super::{Heading, Order, Plan};
use crate::report::plot::{Drawing, Gallery, Image};
use crate::store::Picture;
use crate::words::rounded;
use anyhow::Result;

/// A restored image shares the scale of data whose range is at most this many times as wide, or as narrow.
const WIDER: f32 = 10.0;
const NARROWER: f32 = 3.0;

/// The values that are black and white.
#[derive(Clone, Copy, PartialEq)]
struct Greys {
    black: f32,
    white: f32,
}

impl Greys {
    /// From the least value to the greatest, unless they are the same or there are none.
    fn of<'a>(pictures: impl IntoIterator<Item = &'a Picture>) -> Option<Self> {
        let values = pictures.into_iter().flat_map(|picture| picture.pixels.iter().flatten());
        let (black, white) = values
            .fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), value| {
                (low.min(*value), high.max(*value))
            });
        (black < white).then_some(Self { black, white })
    }

    fn width(self) -> f32 {
        self.white - self.black
    }

    /// Whether a picture with the range `other` can be seen on this scale.
    fn shows(self, other: Self) -> bool {
        let middle = other.black.midpoint(other.white);
        (self.black..=self.white).contains(&middle)
            && (self.width() / WIDER..=self.width() * NARROWER).contains(&other.width())
    }

    fn image(self, title: String, picture: &Picture) -> Image {
        let grey = |value: &Option<f32>| {
            value.map_or(0, |value| (255.0 * (value - self.black) / self.width()).round() as u8)
        };
        Image { title, columns: picture.columns, greys: picture.pixels.iter().map(grey).collect() }
    }
}

impl std::fmt::Display for Greys {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [black, white] = [self.black, self.white].map(|value| rounded(value.into()));
        write!(f, "from black at {black} or less to white at {white} or more")
    }
}

fn draw(order: Order, heading: &Heading, problem: usize) -> Result<Option<Drawing>> {
    let spec = order.spec;
    let strands = Strands::new(order, &[problem]);
    let Some((seed, records)) = strands.first_seed(order) else { return Ok(None) };
    let mut data = Vec::new();
    let mut restored = Vec::new();
    let best = order.best(records.iter().map(|(_, record)| record));
    let mut of_best = None;
    for (strand, record) in &records {
        for picture in record.scenes.pictures.iter().filter(|picture| picture.wish == spec.shape) {
            match &picture.name {
                Some(name) if restored.is_empty() => data.push((name.clone(), picture)),
                Some(_) => {}
                None => {
                    restored.push((strand.series(None).label, picture));
                    if best.is_some_and(|best| std::ptr::eq(best, record)) {
                        of_best = Greys::of([picture]);
                    }
                }
            }
        }
    }
    let Some((_, first)) = restored.first() else { return Ok(None) };
    // The data set the scale. Data in other units than x would hide it, and get scales of their own.
    let own_scale = |picture: &Picture| {
        Greys::of([picture]).filter(|own| of_best.is_some_and(|best| !own.shows(best)))
    };
    let alike =
        data.iter().map(|(_, picture)| *picture).filter(|picture| own_scale(picture).is_none());
    let scale = Greys::of(alike).or(of_best).unwrap_or(Greys { black: 0.0, white: 1.0 });
    let apart: String = data
        .iter()
        .filter_map(|(name, picture)| {
            Some(format!("{name} has a scale of its own, {}. ", own_scale(picture)?))
        })
        .collect();
    let others = if apart.is_empty() { "All" } else { "The others" };
    let sentences = [
        Some(format!("The last x of each method, for seed {seed}.")),
        Some(format!("{apart}{others} have one scale, {scale}.")),
        (first.reduction > 1)
            .then(|| format!("Each pixel is the mean of {0} × {0} entries.", first.reduction)),
    ];
    // Pictures on different scales can look alike, so each then states its own.
    let image = |(mut title, picture): (String, &Picture), greys: Greys| {
        if !apart.is_empty() {
            title +=
                &format!(" ({} to {})", rounded(greys.black.into()), rounded(greys.white.into()));
        }
        greys.image(title, picture)
    };
    let of_data = data
        .into_iter()
        .map(|(title, picture)| image((title, picture), own_scale(picture).unwrap_or(scale)));
    let of_methods = restored.into_iter().map(|titled| image(titled, scale));
    let gallery = Gallery {
        title: order.title(heading),
        caption: order.caption(heading, sentences.into_iter().chain(strands.sentences())),
        images: of_data.chain(of_methods).collect(),
        width: spec.width,
        columns: spec.columns,
    };
    gallery.draw().map(Some)
}

pub(super) fn plans(order: Order<'_>) -> Vec<Plan<'_>> {
    order.plan_each_problem(draw)
}
