//! The bounds against the formulas themselves, whose gradients come from symbolic derivatives.

use std::array::from_fn;

use super::Graph;
use crate::formula::Program;
use crate::numeric::Span;

fn parsed(formula: &str) -> (Program, Graph<2>) {
    let program = Program::parse(formula, &["x", "y"]).unwrap();
    let graph = Graph::new(&program, 1.0, 1.0);
    (program, graph)
}

fn quadratic_form(matrix: [[f64; 2]; 2], step: [f64; 2]) -> f64 {
    (0..4).map(|k| step[k / 2] * matrix[k / 2][k % 2] * step[k % 2]).sum()
}

#[test]
fn values_gradients_and_bending_are_within_their_bounds() {
    let formulas = [
        "cos(x)*cos(y)+0.3*sin(2*x+y)",
        "exp(-3*(x^2+x*y+y^2))/(2+tanh(x))",
        "sqrt((sqrt(x^2+y^2)-1)^2+0.1)",
        "abs(x^2+y^2-1)*(1+x^2)",
        "max(min(x*y,sin(3*x)),abs(y)-1)",
        "if(x<y,x*x-y*y,sin(x-y))",
        "(1+x^2)^y+abs(x)^1.5-sqrt(x^2+x*y+y^2)",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for formula in formulas {
        let (program, graph) = parsed(formula);
        let (slopes, mut bounded) = ([0, 1].map(|axis| program.derivative(axis)), 0);
        for side in [-1.0, 1.0].repeat(1000) {
            let part: [Span; 2] = from_fn(|_| {
                let middle = 3.0 * random.f64() - 1.5;
                Span(middle, middle).padded(100f64.powf(-random.f64()))
            });
            let found = graph.enclose(&part, &[], side).unwrap();
            let [a, b] = [(); 2].map(|()| part.map(|span| span.0 + 2.0 * span.radius() * random.f64()));
            assert!(found.value.padded(1e-14).holds(program.plain_at(&a)), "{formula} at {a:?}");
            assert!(
                (0..2).all(|k| found.gradient[k].padded(1e-14).holds(slopes[k].plain_at(&a))),
                "{formula} at {a:?}"
            );
            if found.bending.sharp == [[0.0; 2]; 2] {
                let step = [b[0] - a[0], b[1] - a[1]];
                let turn: f64 = (0..2).map(|k| (slopes[k].plain_at(&b) - slopes[k].plain_at(&a)) * step[k]).sum();
                assert!(side * turn <= quadratic_form(found.bending.smooth, step) + 1e-14, "{formula} at {a:?}");
                bounded += 1;
            }
        }
        assert!(bounded > 500, "{formula}: {bounded}");
    }
}

#[test]
fn mixed_shares_bend_only_along_their_kink() {
    // On the circle, a share λ gives the gradient 2λ(x, y), and bends it by 2λ along the circle.
    let (graph, part) = (parsed("abs(x^2+y^2-1)").1, [Span(0.59, 0.61), Span(0.79, 0.81)]);
    let bending = |limits: &[(usize, Span)]| graph.enclose(&part, limits, -1.0).unwrap().bending.smooth;
    let (along, across, mixed) = ([0.8, -0.6], [0.6, 0.8], bending(&[(0, Span(-0.25, 0.0))]));
    assert!(quadratic_form(bending(&[]), along) >= 2.0);
    assert!((0.5..0.55).contains(&quadratic_form(mixed, along)) && quadratic_form(mixed, across) < 0.0);
    assert!(quadratic_form(bending(&[(0, Span(-1.0, -0.5))]), across) >= 2.0);
    assert!(graph.enclose(&[Span(2.0, 3.0); 2], &[(0, Span(-0.25, 0.0))], -1.0).is_none());
}

#[test]
fn a_distance_function_has_slopes_of_length_one() {
    let ball = |formula: &str| parsed(formula).1.ball_of_gradients();
    for formula in ["sqrt(x^2+y^2)-1", "abs(sqrt((x-1)^2+y^2)-1)", "max(abs(x),abs(y))", "min(sqrt(x^2+y^2),1-y)"] {
        assert_eq!(ball(formula), Some(([0.0; 2], 1.0)), "{formula}");
    }
    assert_eq!(ball("3*x+2*abs(y)"), Some(([3.0, 0.0], 2.0)));
    assert_eq!(ball("abs(x)*y"), None);
}
