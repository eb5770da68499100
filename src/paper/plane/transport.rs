//! The paper's initial map (3.1) in the plane: optimal transport between a density and weighted labels.
//!
//! The label `yᵢ` gets the cell of a power diagram in which `x·yᵢ − hᵢ` is greatest. Newton's method adjusts the
//! heights `h` until each cell has its label's weight. The Jacobian is the Laplacian of the graph of neighbouring
//! cells, and each step is damped so that no cell vanishes.
//!
//! J. Kitagawa, Q. Mérigot and B. Thibert, *Convergence of a Newton algorithm for semi-discrete optimal transport*, J.
//! Eur. Math. Soc. 21 (2019).

use crate::numeric::interrupt::heed;
use crate::numeric::solve_laplacian;
use crate::numeric::threads::try_mapped;
use crate::quantizer::{Density, Law, Plane};
use crate::space::polygon::{Point, between, gauss_rule, rectangle};
use crate::{Error, Result};

/// The shares of the mass that are spread evenly. Each solution is a safe start for the next.
const FLOORS: [f64; 7] = [1.0, 0.5, 0.2, 0.06, 0.015, 0.004, 0.001];
/// The share of the mass that may stay in the wrong cells: the aim, and the most if the quadrature stops Newton's
/// method.
const MISPLACED: (f64, f64) = (1e-5, 0.01);
/// A step must leave each cell this share of its mass, since the Jacobian is singular where a cell is empty.
const KEPT_MASS: f64 = 0.2;

/// The corners of a cell, each with the label beyond the side that starts there.
type Cell = Vec<(Point, Option<usize>)>;

struct Transport<'a> {
    plane: &'a Plane,
    labels: &'a [Point],
    weights: &'a [f64],
    area: f64,
}

struct Diagram {
    heights: Vec<f64>,
    cells: Vec<Cell>,
    /// The mass and the first moments of each cell, under the density and under the uniform law.
    moments: Vec<[[f64; 3]; 2]>,
}

impl Diagram {
    fn moment(&self, cell: usize, which: usize, floor: f64) -> f64 {
        (1.0 - floor) * self.moments[cell][0][which] + floor * self.moments[cell][1][which]
    }
}

impl Transport<'_> {
    /// Where `x·y − h₀(y)` is greatest for this label. Its last neighbours cut it first, so that few others do.
    fn cell(&self, own: usize, heights: &[f64], before: Option<&Cell>) -> Cell {
        let mut cell: Cell = rectangle(self.plane.domain).into_iter().map(|corner| (corner, None)).collect();
        let known = before.into_iter().flatten().filter_map(|corner| corner.1);
        for other in known.chain(0..heights.len()).filter(|&other| other != own) {
            let normal = [0, 1].map(|k| self.labels[other][k] - self.labels[own][k]);
            let excess = |point: Point| normal[0] * point[0] + normal[1] * point[1] - (heights[other] - heights[own]);
            if !cell.iter().any(|corner| excess(corner.0) > 0.0) || cell.iter().any(|corner| corner.1 == Some(other)) {
                continue;
            }
            let mut kept = Vec::with_capacity(cell.len() + 1);
            for (&(from, side), &(to, _)) in cell.iter().zip(cell.iter().cycle().skip(1)) {
                let (first, last) = (excess(from), excess(to));
                kept.extend((first <= 0.0).then_some((from, side)));
                if (first <= 0.0) != (last <= 0.0) {
                    let beyond = if first <= 0.0 { Some(other) } else { side };
                    kept.push((between(from, to, first / (first - last)), beyond));
                }
            }
            cell = kept;
        }
        cell
    }

    /// The diagram of some heights, unless a cell vanishes.
    fn diagram(&self, heights: Vec<f64>, before: &[Cell]) -> Result<Option<Diagram>> {
        let cell = |own| Some(self.cell(own, &heights, before.get(own))).filter(|cell| cell.len() > 2);
        let Ok(cells) = try_mapped(heights.len(), |own| cell(own).ok_or(())) else { return Ok(None) };
        let polygons: Vec<Vec<Point>> = cells.iter().map(|cell| cell.iter().map(|corner| corner.0).collect()).collect();
        let even = |polygon: &Vec<Point>| {
            polygon.windows(2).skip(1).fold([0.0; 3], |sums, side| {
                let [a, b, c] = [polygon[0], side[0], side[1]];
                let mass = 0.5 * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / self.area;
                let moment = |k: usize| mass * (a[k] + b[k] + c[k]) / 3.0;
                [sums[0] + mass, sums[1] + moment(0), sums[2] + moment(1)]
            })
        };
        let own = self.plane.moments(&polygons, &vec![[0.0; 2]; polygons.len()], self.plane.steps)?;
        let moments =
            own.iter().zip(&polygons).map(|(&[mass, x, y, _], polygon)| [[mass, x, y], even(polygon)]).collect();
        Ok(Some(Diagram { heights, cells, moments }))
    }

    /// How much more mass each cell has than it should, and the sum of the sizes of these.
    fn residuals(&self, diagram: &Diagram, floor: f64) -> (Vec<f64>, f64) {
        let total: f64 = (0..self.weights.len()).map(|cell| diagram.moment(cell, 0, floor)).sum();
        let residual = |cell: usize| diagram.moment(cell, 0, floor) - self.weights[cell] * total;
        let residuals: Vec<f64> = (0..self.weights.len()).map(residual).collect();
        let size = residuals.iter().map(|excess| excess.abs()).sum();
        (residuals, size)
    }

    /// The rate at which mass crosses each side when the heights on both sides of it differ.
    fn conductances(&self, diagram: &Diagram, floor: f64) -> Result<Vec<(usize, usize, f64)>> {
        let mut edges = Vec::new();
        for (own, cell) in diagram.cells.iter().enumerate() {
            for (&(from, side), &(to, _)) in cell.iter().zip(cell.iter().cycle().skip(1)) {
                let Some(other) = side.filter(|&other| other > own) else { continue };
                let distance = |a: Point, b: Point| (a[0] - b[0]).hypot(a[1] - b[1]);
                let parts = ((to[0] - from[0]) / self.plane.steps[0]).hypot((to[1] - from[1]) / self.plane.steps[1]);
                let rule = gauss_rule(parts as usize + 1);
                let (x, y): (Vec<f64>, Vec<f64>) =
                    rule.clone().map(|(share, _)| <(f64, f64)>::from(between(from, to, share))).unzip();
                let mut values = vec![0.0; x.len()];
                self.plane.sample(&x, &y, &mut values)?;
                let mean = values.iter().zip(rule).map(|(value, node)| value * node.1).sum::<f64>() / self.plane.total;
                let density = (1.0 - floor) * mean + floor / self.area;
                edges.push((own, other, density * distance(from, to) / distance(self.labels[own], self.labels[other])));
            }
        }
        Ok(edges)
    }

    /// A step of Newton's method, shortened until it helps and starves no cell.
    fn improved(&self, diagram: &Diagram, floor: f64) -> Result<Option<Diagram>> {
        let (residuals, size) = self.residuals(diagram, floor);
        let step = solve_laplacian(&self.conductances(diagram, floor)?, &residuals, 1e-4);
        for share in (0..12).map(|halvings| 0.5f64.powi(halvings)) {
            let heights = diagram.heights.iter().zip(&step).map(|(height, step)| height + share * step).collect();
            let is_fed = |next: &Diagram| {
                (0..step.len()).all(|cell| {
                    next.moment(cell, 0, floor) > KEPT_MASS * diagram.moment(cell, 0, floor).min(self.weights[cell])
                })
            };
            let next = self.diagram(heights, &diagram.cells)?;
            if let Some(next) =
                next.filter(|next| is_fed(next) && self.residuals(next, floor).1 <= (1.0 - 0.25 * share) * size)
            {
                return Ok(Some(next));
            }
        }
        Ok(None)
    }
}

/// `h₀` at each label, and the centre of the mass that goes to it.
pub(super) fn solve(law: &Law, labels: &[Point], weights: &[f64]) -> Result<(Vec<f64>, Vec<Point>)> {
    let failed =
        || Error::Limit("the optimal transport does not converge: try other points, or a smaller domain".into());
    let Density::Plane(plane) = &*law.density else { return Err(failed()) };
    let transport =
        Transport { plane, labels, weights, area: plane.domain.iter().map(|(start, end)| end - start).product() };
    let stretched = |y: &Point| {
        plane.domain.iter().zip(y).map(|(&(start, end), y)| y * (start.midpoint(end) + 0.5 * (end - start) * y)).sum()
    };
    let mut diagram = transport.diagram(labels.iter().map(stretched).collect(), &[])?.ok_or_else(failed)?;
    let last = FLOORS[FLOORS.len() - 1];
    for floor in FLOORS {
        for _ in 0..100 {
            heed();
            if transport.residuals(&diagram, floor).1 <= if floor == last { MISPLACED.0 } else { 0.2 * floor } {
                break;
            }
            // Errors of the quadrature may stop it sooner.
            let Some(next) = transport.improved(&diagram, floor)? else { break };
            diagram = next;
        }
    }
    if transport.residuals(&diagram, last).1 > MISPLACED.1 {
        return Err(failed());
    }
    let centre = |cell| [1, 2].map(|which| diagram.moment(cell, which, last) / diagram.moment(cell, 0, last));
    Ok((diagram.heights.clone(), (0..labels.len()).map(centre).collect()))
}
