//! Clipping and thinning of polylines.

pub(super) type Point = (f64, f64);

/// Points this close in x fall in one column, of which only the ends and extremes can be seen.
const COLUMN: f64 = 0.25;
/// How far a thinned line may stray from the full one.
const TOLERANCE: f64 = 0.04;
/// Simplifying is quadratic at worst, so it takes this many points at a time.
const BATCH: usize = 512;

/// A closed rectangle between its least and its greatest corner.
#[derive(Clone, Copy)]
pub(super) struct Rect {
    pub min: Point,
    pub max: Point,
}

impl Rect {
    pub fn contains(self, (x, y): Point) -> bool {
        (self.min.0..=self.max.0).contains(&x) && (self.min.1..=self.max.1).contains(&y)
    }

    pub fn grown(self, by: f64) -> Rect {
        Rect { min: (self.min.0 - by, self.min.1 - by), max: (self.max.0 + by, self.max.1 + by) }
    }

    /// The part of a segment that lies inside. There is none if an end is not finite.
    pub fn clip(self, from: Point, to: Point) -> Option<(Point, Point)> {
        if !is_finite(from) || !is_finite(to) {
            return None;
        }
        let flip = |(x, y): Point| (y, x);
        let (from, to) = clip_x(from, to, self.min.0, self.max.0)?;
        let (from, to) = clip_x(flip(from), flip(to), self.min.1, self.max.1)?;
        Some((flip(from), flip(to)))
    }

    /// The unbroken pieces of a polyline that lie inside. A lone point is a piece of length zero.
    pub fn strokes(self, points: &[Point]) -> Vec<Vec<Point>> {
        let mut strokes: Vec<Vec<Point>> = Vec::new();
        for run in points.split(|&point| !is_finite(point)) {
            if let &[point] = run
                && self.contains(point)
            {
                strokes.push(vec![point; 2]);
            }
            let mut pen_down = false;
            for pair in run.windows(2) {
                if let Some((from, to)) = self.clip(pair[0], pair[1]) {
                    match strokes.last_mut() {
                        Some(stroke) if pen_down => stroke.push(to),
                        _ => strokes.push(vec![from, to]),
                    }
                }
                pen_down = self.contains(pair[1]);
            }
        }
        strokes
    }
}

pub(super) fn is_finite((x, y): Point) -> bool {
    x.is_finite() && y.is_finite()
}

fn clip_x(from: Point, to: Point, low: f64, high: f64) -> Option<(Point, Point)> {
    if from.0.max(to.0) < low || from.0.min(to.0) > high {
        return None;
    }
    let pulled_in = |end: Point| {
        let x = end.0.clamp(low, high);
        if x == end.0 {
            return end;
        }
        // Starting from the nearer end keeps its digits when the other is far away, and halves
        // cannot overflow.
        let (near, far) = if (from.0 - x).abs() < (to.0 - x).abs() { (from, to) } else { (to, from) };
        let share = (x / 2.0 - near.0 / 2.0) / (far.0 / 2.0 - near.0 / 2.0);
        (x, near.1 + 2.0 * share * (far.1 / 2.0 - near.1 / 2.0))
    };
    Some((pulled_in(from), pulled_in(to)))
}

/// Fewer points that look the same, extremes included. The input is in pixels and not empty.
pub(super) fn thinned(stroke: &[Point]) -> Vec<Point> {
    let outline = column_extremes(stroke);
    let mut kept = vec![outline[0]];
    for start in (0..outline.len() - 1).step_by(BATCH) {
        simplify(&outline[start..outline.len().min(start + BATCH + 1)], &mut kept);
    }
    kept
}

fn column_extremes(stroke: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in stroke.chunk_by(|a, b| (a.0 / COLUMN) as i64 == (b.0 / COLUMN) as i64) {
        let by_height = |&a: &usize, &b: &usize| column[a].1.total_cmp(&column[b].1);
        let all = 0..column.len();
        let (lowest, highest) = (all.clone().min_by(by_height), all.max_by(by_height));
        let mut picks = vec![Some(0), lowest, highest, Some(column.len() - 1)];
        picks.sort_unstable();
        picks.dedup();
        kept.extend(picks.into_iter().flatten().map(|index| column[index]));
    }
    kept
}

/// Appends what the Douglas–Peucker algorithm keeps of `points`, but for the first.
fn simplify(points: &[Point], kept: &mut Vec<Point>) {
    let (first, last) = (points[0], points[points.len() - 1]);
    let farthest = (1..points.len() - 1)
        .map(|index| (index, squared_distance(points[index], first, last)))
        .max_by(|a, b| a.1.total_cmp(&b.1));
    match farthest {
        Some((index, distance)) if distance > TOLERANCE * TOLERANCE => {
            simplify(&points[..=index], kept);
            simplify(&points[index..], kept);
        }
        _ => kept.push(last),
    }
}

/// From `point` to the segment, not to its line: a spike may lie on the line.
fn squared_distance(point: Point, from: Point, to: Point) -> f64 {
    let (x, y) = (point.0 - from.0, point.1 - from.1);
    let (dx, dy) = (to.0 - from.0, to.1 - from.1);
    let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    let (x, y) = (x - along * dx, y - along * dy);
    x * x + y * y
}
