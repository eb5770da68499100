//! From the operations of a program to the terms of a graph.

use std::array::from_fn;

use super::{Function, Graph, Sum, Term};
use crate::formula::operation::{Binary, Id, Node, Unary};
use crate::formula::program::{Builder, Program};
use crate::numeric::square_root;

impl<const D: usize> Sum<D> {
    fn constant(constant: f64) -> Self {
        Self { slope: [0.0; D], constant, parts: Vec::new() }
    }

    pub(super) fn as_constant(&self) -> Option<f64> {
        (self.slope == [0.0; D] && self.parts.is_empty()).then_some(self.constant)
    }

    fn scaled(&self, factor: f64) -> Self {
        Self::constant(0.0).plus(factor, self)
    }

    fn plus(&self, factor: f64, other: &Self) -> Self {
        let mut parts = self.parts.clone();
        for &(weight, term) in &other.parts {
            match parts.iter_mut().find(|part| part.1 == term) {
                Some(part) => part.0 += factor * weight,
                None => parts.push((factor * weight, term)),
            }
        }
        let slope = from_fn(|k| self.slope[k] + factor * other.slope[k]);
        Self { slope, constant: self.constant + factor * other.constant, parts }
    }
}

impl<const D: usize> Graph<D> {
    /// The graph of `outer·f(inner·x)`.
    pub fn new(program: &Program, outer: f64, inner: f64) -> Self {
        let scaled = |axis: usize| {
            let mut builder = Builder::default();
            let variable = builder.node(Node::Variable(axis));
            let scaled = builder.scaled(inner, variable);
            builder.finish(&[scaled])
        };
        let program = program.composed(&from_fn::<_, D, _>(scaled));
        let (mut graph, mut sums) = (Self::default(), Vec::new());
        for id in 0..program.nodes.len() {
            sums.push(graph.translated(&program, id, &sums));
        }
        graph.terms.push(Term::Sum(sums[program.outputs[0]].scaled(outer)));
        let mut is_live: Vec<bool> = (0..graph.terms.len()).map(|term| term == graph.result()).collect();
        for term in (0..graph.terms.len()).rev() {
            if is_live[term] {
                graph.operands(term).into_iter().for_each(|operand| is_live[operand] = true);
            }
        }
        Self { live: (0..is_live.len()).filter(|&term| is_live[term]).collect(), ..graph }
    }

    fn translated(&mut self, program: &Program, id: Id, sums: &[Sum<D>]) -> Sum<D> {
        use Binary::{Add, Chain, Divide, Less, LessOrEqual, Max, Min, Multiply, Power, Subtract};
        let alone = |id: Id| Builder::resume(program).finish(&[id]);
        match program.nodes[id] {
            Node::Constant(bits) => Sum::constant(f64::from_bits(bits)),
            Node::Variable(axis) => Sum { slope: from_fn(|k| f64::from(k == axis)), ..Sum::constant(0.0) },
            Node::Unary(Unary::Negate, a) => sums[a].scaled(-1.0),
            Node::Unary(Unary::Abs, a) => self.length(&[sums[a].clone()]),
            Node::Unary(Unary::Floor | Unary::Ceil | Unary::Sign, _) => self.push(Term::Step(alone(id))),
            Node::Unary(Unary::Sqrt, a) => {
                self.root_of_squares(&sums[a], &alone(a)).unwrap_or_else(|| self.function(Unary::Sqrt, &sums[a]))
            }
            Node::Unary(operation, a) => self.function(operation, &sums[a]),
            Node::Binary(Add, a, b) => sums[a].plus(1.0, &sums[b]),
            Node::Binary(Subtract, a, b) => sums[a].plus(-1.0, &sums[b]),
            Node::Binary(Multiply, a, b) if a == b => self.function(Unary::IntegerPower(2), &sums[a]),
            Node::Binary(Multiply | Chain, a, b) => self.product(&sums[a], &sums[b]),
            Node::Binary(Divide, a, b) => {
                let reciprocal = self.function(Unary::IntegerPower(-1), &sums[b]);
                self.product(&sums[a], &reciprocal)
            }
            Node::Binary(Power, a, b) => match sums[b].as_constant() {
                Some(power) => match self.root_of_squares(&sums[a], &alone(a)).filter(|_| power < 1.0) {
                    Some(length) => self.power(&length, 2.0 * power),
                    None => self.power(&sums[a], power),
                },
                None => {
                    let logarithm = self.function(Unary::Log, &sums[a]);
                    let exponent = self.product(&logarithm, &sums[b]);
                    self.function(Unary::Exp, &exponent)
                }
            },
            Node::Binary(Min, a, b) => self.switch(&sums[a].plus(-1.0, &sums[b]), [&sums[a], &sums[b]], -1.0),
            Node::Binary(Max, a, b) => self.switch(&sums[a].plus(-1.0, &sums[b]), [&sums[b], &sums[a]], 1.0),
            Node::Binary(..) => self.push(Term::Step(alone(id))),
            Node::If(condition, then, otherwise) => {
                let test = match program.nodes[condition] {
                    Node::Binary(Less, a, b) => sums[a].plus(-1.0, &sums[b]),
                    // Equality may hold on a whole region, and takes the second branch of a switch.
                    Node::Binary(LessOrEqual, a, b) => {
                        return self.switch(&sums[b].plus(-1.0, &sums[a]), [&sums[otherwise], &sums[then]], 0.0);
                    }
                    _ => {
                        let mut builder = Builder::resume(program);
                        let [yes, no] = [-1.0, 1.0].map(|side| builder.constant(side));
                        let side = builder.choice(condition, yes, no);
                        self.push(Term::Step(builder.finish(&[side])))
                    }
                };
                self.switch(&test, [&sums[then], &sums[otherwise]], 0.0)
            }
        }
    }

    fn push(&mut self, term: Term<D>) -> Sum<D> {
        self.terms.push(term);
        Sum { parts: vec![(1.0, self.result())], ..Sum::constant(0.0) }
    }

    fn term(&mut self, sum: &Sum<D>) -> usize {
        match sum.parts[..] {
            [(1.0, term)] if sum.slope == [0.0; D] && sum.constant == 0.0 => term,
            _ => self.push(Term::Sum(sum.clone())).parts[0].1,
        }
    }

    fn product(&mut self, a: &Sum<D>, b: &Sum<D>) -> Sum<D> {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => b.scaled(factor),
            (_, Some(factor)) => a.scaled(factor),
            _ => {
                let (a, b) = (self.term(a), self.term(b));
                self.push(Term::Product(a, b))
            }
        }
    }

    fn function(&mut self, operation: Unary, a: &Sum<D>) -> Sum<D> {
        if let Some(value) = a.as_constant() {
            return Sum::constant(operation.apply(value));
        }
        let function = match operation {
            Unary::IntegerPower(2) => Function::Square,
            Unary::Sin | Unary::Cos => Function::Wave(u64::from(operation == Unary::Cos)),
            _ => other(|builder, x| builder.unary(operation, x), operation.domain()),
        };
        let a = self.term(a);
        self.push(Term::Function(function, a))
    }

    fn power(&mut self, a: &Sum<D>, power: f64) -> Sum<D> {
        if power == 1.0 {
            return a.clone();
        }
        let raised = |builder: &mut Builder, x: Id| {
            let power = builder.constant(power);
            builder.binary(Binary::Power, x, power)
        };
        let least = if power.fract() == 0.0 { f64::NEG_INFINITY } else { 0.0 };
        let a = self.term(a);
        self.push(Term::Function(other(raised, (least, f64::INFINITY)), a))
    }

    fn length(&mut self, vector: &[Sum<D>]) -> Sum<D> {
        let (start, terms): (_, Vec<_>) = (self.arguments.len(), vector.iter().map(|part| self.term(part)).collect());
        self.arguments.extend(terms);
        self.push(Term::Length(start..self.arguments.len()))
    }

    fn switch(&mut self, test: &Sum<D>, branches: [&Sum<D>; 2], bend: f64) -> Sum<D> {
        let (test, branches) = (self.term(test), branches.map(|branch| self.term(branch)));
        self.arguments.push(test);
        self.push(Term::Switch { test: self.arguments.len() - 1, branches, bend })
    }

    /// The root of a sum of squares as a length. Those of a quadratic `formula` are found by completing them.
    fn root_of_squares(&mut self, sum: &Sum<D>, formula: &Program) -> Option<Sum<D>> {
        let root = |&(weight, term): &(f64, usize)| match self.terms[term] {
            Term::Function(Function::Square, a) if weight > 0.0 => {
                Some(Sum { parts: vec![(weight.sqrt(), a)], ..Sum::constant(0.0) })
            }
            _ => None,
        };
        let constant = (sum.constant != 0.0).then(|| (sum.constant > 0.0).then(|| Sum::constant(sum.constant.sqrt())));
        let written: Option<Vec<_>> = sum.parts.iter().map(root).chain(constant).collect();
        let vector = written.filter(|_| sum.slope == [0.0; D]).or_else(|| completed_squares(formula))?;
        (!vector.is_empty()).then(|| self.length(&vector))
    }
}

fn other(formula: impl FnOnce(&mut Builder, Id) -> Id, domain: (f64, f64)) -> Function {
    let mut builder = Builder::default();
    let x = builder.node(Node::Variable(0));
    let value = formula(&mut builder, x);
    Function::Other(builder.finish(&[value]).with_derivatives(1), domain)
}

/// Affine functions whose squares add up to a formula.
fn completed_squares<const D: usize>(formula: &Program) -> Option<Vec<Sum<D>>> {
    if formula.degree() > 2.0 {
        return None;
    }
    // The formula is `zᵀ M z` for `z = (x, y, z, 1)`.
    let slope = |formula: &Program, axis: usize| if axis < 3 { formula.derivative(axis) } else { formula.clone() };
    let entry =
        |i: usize, j: usize| slope(&slope(formula, i), j).plain_at(&[0.0; 3]) / if i + j < 6 { 2.0 } else { 1.0 };
    let affine = |column: [f64; 4]| Sum { slope: from_fn(|k| column[k]), ..Sum::constant(column[3]) };
    Some(square_root::<4>(from_fn(|i| from_fn(|j| entry(i, j))))?.into_iter().map(affine).collect())
}
