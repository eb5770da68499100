//! Hamilton–Jacobi equations and laws in the plane, which are solved for a mesh.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use shockhull::hj::{self, Curvature, HamiltonJacobi, Hamiltonian};
use shockhull::paper::PlaneStages;
use shockhull::plane::{self, PlaneProblem};
use shockhull::{Error, Field, Grid, Mesh, Points, Result, Snapshot};

use crate::calls::{Array, Numbers, raised, released, vectorized};
use crate::reports::{Figure, Report, columns};
use crate::statement::Statement;

/// The start, the end and the number of cells of each axis.
pub type Axes = Vec<(f64, f64, usize)>;

pub fn mesh_of(axes: &Axes) -> Result<Mesh> {
    Mesh::of(&axes.iter().map(|&(start, end, cells)| Grid::new(start..end, cells)).collect::<Result<Vec<_>>>()?)
}

#[derive(FromPyObject)]
pub enum Given<'py> {
    Formula(String),
    /// At the centres of the cells, with `x` running fastest.
    Samples(Numbers<'py>),
    Function(Py<PyAny>),
}

fn field(data: Given<'_>, axes: &Axes, periodic: bool) -> PyResult<Field> {
    let domain: Vec<_> = axes.iter().map(|axis| axis.0..axis.1).collect();
    let field = match data {
        Given::Formula(text) => Field::formula(&text, domain),
        Given::Samples(values) => {
            let values = values.as_slice()?;
            mesh_of(axes).and_then(|mesh| Field::samples(&mesh, values))
        }
        Given::Function(function) => Field::vectorized(domain, &vectorized(axes.len(), function)),
    };
    field.map(|field| if periodic { field.periodic() } else { field }).map_err(raised)
}

fn curvature(name: &str) -> Result<Curvature> {
    match name {
        "convex" => Ok(Curvature::Convex),
        "concave" => Ok(Curvature::Concave),
        "neither" => Ok(Curvature::Neither),
        _ => Err(Error::Invalid(format!("a shape is convex, concave or neither, not {name}"))),
    }
}

pub enum Equation {
    HamiltonJacobi(HamiltonJacobi),
    Plane(PlaneProblem),
}

enum Solved {
    HamiltonJacobi(hj::Solution),
    Plane(plane::Solution),
}

/// The same expression for either kind.
macro_rules! either {
    ($kind:ident, $value:expr, $own:ident => $body:expr) => {
        match $value {
            $kind::HamiltonJacobi($own) => $body,
            $kind::Plane($own) => $body,
        }
    };
}

#[pyclass(frozen, module = "shockhull._core")]
pub struct MeshProblem(pub Equation);

#[pyclass(frozen, module = "shockhull._core")]
pub struct MeshSolution(Solved);

fn points_of(coordinates: &[Numbers<'_>]) -> PyResult<Points> {
    Ok(Points::from_columns(coordinates.iter().map(|column| Ok(column.as_slice()?.to_vec())).collect::<PyResult<_>>()?))
}

impl MeshProblem {
    fn solved(&self, time: f64, mesh: &Mesh, averages: bool) -> Result<MeshSolution> {
        Ok(MeshSolution(match &self.0 {
            Equation::HamiltonJacobi(problem) => Solved::HamiltonJacobi(problem.solve(time, mesh)?),
            Equation::Plane(problem) if averages => Solved::Plane(problem.with_averages().solve(time, mesh)?),
            Equation::Plane(problem) => Solved::Plane(problem.solve(time, mesh)?),
        }))
    }
}

#[pymethods]
impl MeshProblem {
    #[staticmethod]
    fn hamilton_jacobi(
        py: Python<'_>,
        hamiltonian: Given<'_>,
        data: (Given<'_>, Axes, bool),
        tolerance: Option<f64>,
        shapes: (Option<String>, Option<String>),
    ) -> PyResult<Self> {
        let hamiltonian = match hamiltonian {
            Given::Formula(text) => Hamiltonian::formula(&text),
            Given::Function(function) => Ok(Hamiltonian::vectorized(&vectorized(data.1.len(), function))),
            Given::Samples(_) => Err(Error::Invalid("a Hamiltonian is a formula or a function".into())),
        };
        let data = field(data.0, &data.1, data.2)?;
        released(py, || {
            let mut problem = HamiltonJacobi::new(hamiltonian?, data)?;
            if let Some(shape) = &shapes.0 {
                problem = problem.assuming_hamiltonian(curvature(shape)?);
            }
            if let Some(shape) = &shapes.1 {
                problem = problem.assuming_data(curvature(shape)?);
            }
            Ok(Self(Equation::HamiltonJacobi(
                tolerance.map_or(problem.clone(), |tolerance| problem.with_tolerance(tolerance)),
            )))
        })
    }

    #[staticmethod]
    fn plane(
        py: Python<'_>,
        along_x: &Statement,
        along_y: &Statement,
        data: (Given<'_>, Axes, bool),
        tolerance: Option<f64>,
    ) -> PyResult<Self> {
        let data = field(data.0, &data.1, data.2)?;
        released(py, || {
            let problem = PlaneProblem::new(along_x.0.flux()?, along_y.0.flux()?, data)?;
            Ok(Self(Equation::Plane(tolerance.map_or(problem.clone(), |tolerance| problem.with_tolerance(tolerance)))))
        })
    }

    fn __str__(&self) -> String {
        either!(Equation, &self.0, problem => problem.to_string())
    }

    fn solve(&self, py: Python<'_>, time: f64, axes: Axes, averages: bool) -> PyResult<MeshSolution> {
        released(py, || self.solved(time, &mesh_of(&axes)?, averages))
    }

    fn solve_around(&self, py: Python<'_>, time: f64, coordinates: Vec<Numbers<'_>>) -> PyResult<MeshSolution> {
        let (points, domain) =
            (points_of(&coordinates)?, either!(Equation, &self.0, problem => problem.data().domain()));
        released(py, || self.solved(time, &Mesh::around(&points, &domain)?, false))
    }

    fn paper(&self, py: Python<'_>, time: f64, points: usize) -> PyResult<Report> {
        released(py, || {
            let stages = either!(Equation, &self.0, problem => problem.paper(points))?.at_time(time)?;
            let table = |stages: &PlaneStages, name: &str| match name {
                "cloud" => Some(Ok(stages.cloud().table())),
                "conservative" => Some(stages.conservative().map(|cloud| cloud.table())),
                "" => Some(Ok(stages.table())),
                _ => None,
            };
            Ok(Report::new(&stages, table, |stages| Ok(Figure(stages.plot()))).judged(
                f64::NAN,
                stages.warning(),
                Vec::new(),
            ))
        })
    }

    fn plot(&self, py: Python<'_>) -> PyResult<Figure> {
        released(py, || either!(Equation, &self.0, problem => problem.plot()).map(Figure::of))
    }
}

#[pymethods]
impl MeshSolution {
    fn __str__(&self) -> String {
        either!(Solved, &self.0, solution => solution.to_string())
    }

    fn route(&self) -> String {
        either!(Solved, &self.0, solution => solution.route().to_string())
    }

    fn error_estimate(&self) -> f64 {
        either!(Solved, &self.0, solution => solution.error_estimate())
    }

    fn warning(&self) -> Option<String> {
        either!(Solved, &self.0, solution => solution.warning())
    }

    fn notes(&self) -> Vec<String> {
        if let Solved::HamiltonJacobi(solution) = &self.0 { solution.notes() } else { Vec::new() }
    }

    /// The values or the means on a mesh, with `x` running fastest.
    fn on_mesh<'py>(&self, py: Python<'py>, axes: Axes, averages: bool) -> PyResult<Array<'py>> {
        let values = released(py, || {
            let mesh = mesh_of(&axes)?;
            either!(Solved, &self.0, solution => if averages { solution.averages_over(&mesh) } else { solution.values_at(&mesh) })
        })?;
        Ok(values.into_pyarray(py))
    }

    fn table_at<'py>(&self, py: Python<'py>, coordinates: Vec<Numbers<'py>>) -> PyResult<Bound<'py, PyDict>> {
        let points = points_of(&coordinates)?;
        columns(py, &released(py, || either!(Solved, &self.0, solution => solution.table_at(points)))?)
    }

    fn table<'py>(&self, py: Python<'py>, averages: bool) -> PyResult<Bound<'py, PyDict>> {
        let mesh = either!(Solved, &self.0, solution => solution.mesh());
        let table = released(py, || match averages {
            true => either!(Solved, &self.0, solution => solution.table_over(&mesh)),
            false => either!(Solved, &self.0, solution => solution.table_at(&mesh)),
        })?;
        columns(py, &table)
    }

    fn plot(&self, py: Python<'_>) -> PyResult<Figure> {
        released(py, || Ok(Figure::of(either!(Solved, &self.0, solution => solution.plot()))))
    }
}
