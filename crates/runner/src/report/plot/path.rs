//! Lines in the unit square: cut to it, simplified, and given sparse markers.

pub(super) type Point = (f64, f64);

/// Lines are cut this far outside the square.
const SLACK: f64 = 1e-9;

/// Whether `point` of a [clipped] line is one of its own, and not where it was cut.
fn is_own(point: &Point) -> bool {
    [point.0, point.1].iter().all(|entry| (-SLACK / 2.0..=1.0 + SLACK / 2.0).contains(entry))
}

/// The part of the segment inside the square, as shares of its length.
fn inside(from: Point, to: Point) -> Option<(f64, f64)> {
    let mut part = (0.0f64, 1.0f64);
    for (start, change) in [(from.0, to.0 - from.0), (from.1, to.1 - from.1)] {
        if change == 0.0 {
            (-SLACK..=1.0 + SLACK).contains(&start).then_some(())?;
            continue;
        }
        let (a, b) = ((-SLACK - start) / change, (1.0 + SLACK - start) / change);
        part = (part.0.max(a.min(b)), part.1.min(a.max(b)));
    }
    (part.0 <= part.1).then_some(part)
}

/// The unbroken pieces of a line within the square. It also breaks at a point that is not finite.
pub(super) fn clipped(points: &[Point]) -> Vec<Vec<Point>> {
    let mut pieces: Vec<Vec<Point>> = Vec::new();
    for run in points.split(|point| !(point.0 + point.1).is_finite()) {
        let mut is_joined = false;
        for (&from, &to) in run.iter().zip(run.iter().skip(usize::from(run.len() > 1))) {
            let Some((enters, leaves)) = inside(from, to) else { continue };
            let at =
                |share: f64| (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1));
            match pieces.last_mut().filter(|_| is_joined) {
                Some(piece) => piece.push(at(leaves)),
                None => pieces.push(vec![at(enters), at(leaves)]),
            }
            is_joined = leaves == 1.0;
        }
    }
    pieces.iter_mut().for_each(Vec::dedup);
    pieces
}

/// Without the points that are within `error` of the line through their neighbours (Douglas and Peucker).
pub(super) fn simplified(points: &[Point], error: f64) -> Vec<Point> {
    let [from, between @ .., to] = points else { return points.into() };
    let (across, up) = (to.0 - from.0, to.1 - from.1);
    let distance = |point: &Point| {
        let along = (((point.0 - from.0) * across + (point.1 - from.1) * up)
            / across.hypot(up).powi(2).max(1e-30))
        .clamp(0.0, 1.0);
        (point.0 - from.0 - along * across).hypot(point.1 - from.1 - along * up)
    };
    match between.iter().map(distance).zip(1..).max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((farthest, index)) if farthest > error => {
            [&simplified(&points[..=index], error)[..], &simplified(&points[index..], error)[1..]]
                .concat()
        }
        _ => vec![*from, *to],
    }
}

/// About one point in every `spacing` across, and two on a short line. `phase`, from 0 to 1, staggers
/// the markers of different lines. They lie on recorded points, unless the line is level there.
pub(super) fn marked(pieces: &[Vec<Point>], spacing: f64, phase: f64) -> Vec<Point> {
    let (Some(first), Some(last)) =
        (pieces.iter().flatten().next(), pieces.iter().flatten().last())
    else {
        return Vec::new();
    };
    let count = ((last.0 - first.0) / spacing).round().max(2.0);
    let near = |x: f64| {
        let segments = pieces.iter().flat_map(|piece| piece.array_windows());
        let [from, to] =
            segments.into_iter().find(|[_, to]| to.0 >= x).unwrap_or(&[*last; 2]).to_owned();
        if from.1 == to.1 && from.0 <= x {
            (x, from.1)
        } else if x - from.0 < to.0 - x {
            from
        } else {
            to
        }
    };
    let mut markers: Vec<Point> = (0..count as u32)
        .map(|i| near(first.0 + (last.0 - first.0) * (f64::from(i) + phase) / count))
        .filter(is_own)
        .collect();
    markers.dedup();
    markers
}

/// As [`marked`], for a line that may turn back: a few points at equal distances along it, and its end.
pub(super) fn marked_along(pieces: &[Vec<Point>], phase: f64) -> Vec<Point> {
    const COUNT: f64 = 5.0;
    let segments = || pieces.iter().flat_map(|piece| piece.array_windows());
    let length = |[from, to]: &[Point; 2]| (to.0 - from.0).hypot(to.1 - from.1);
    let spacing = (segments().map(length).sum::<f64>() / COUNT).max(0.1);
    let mut left = phase * spacing;
    let mut markers = Vec::new();
    for segment in segments() {
        left -= length(segment);
        if left <= 0.0 && is_own(&segment[1]) {
            markers.push(segment[1]);
            left = spacing;
        }
    }
    markers.extend(pieces.iter().flatten().copied().rfind(is_own));
    markers.dedup();
    markers
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_cut_at_the_edges_and_broken_where_it_is_not_finite() {
        let pieces = clipped(&[
            (0.0, 0.5),
            (0.2, 1.5),
            (0.4, 0.5),
            (0.5, f64::NAN),
            (0.6, 0.1),
            (0.7, f64::INFINITY),
            (2.0, 2.0),
        ]);
        let rounded: Vec<Vec<_>> = pieces
            .iter()
            .map(|piece| {
                piece.iter().map(|(x, y)| ((x * 10.0).round(), (y * 10.0).round())).collect()
            })
            .collect();
        assert_eq!(
            rounded,
            [vec![(0.0, 5.0), (1.0, 10.0)], vec![(3.0, 10.0), (4.0, 5.0)], vec![(6.0, 1.0)]]
        );
    }

    #[test]
    fn markers_lie_on_a_lines_own_points() {
        let points =
            [(-3.0, 0.5), (0.2, 0.5), (0.3, 4.0), (0.6, 0.1), (0.7, -2.0), (0.8, 0.9), (5.0, 5.0)];
        let pieces = clipped(&points);
        for phase in [0.1, 0.5, 0.9] {
            let markers = [marked_along(&pieces, phase), marked(&pieces, 0.1, phase)].concat();
            let is_near = |a: &Point, b: &Point| {
                (a.0 - b.0).hypot(a.1 - b.1) < 1e-12 || (a.1 == 0.5 && b.1 == 0.5)
            };
            assert!(
                markers.len() > 2
                    && markers.iter().all(|marker| points.iter().any(|own| is_near(marker, own)))
            );
        }
    }

    #[test]
    fn simplifying_keeps_every_spike() {
        let points = [(0.0, 0.0), (0.1, 0.1), (0.2, 0.2), (0.2, 0.9), (0.2, 0.3), (1.0, 0.3)];
        assert_eq!(simplified(&points, 1e-3), [&points[..1], &points[2..]].concat());
    }
}
