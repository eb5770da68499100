//! A formula as a list of operations, each applied to a batch of points at a time.

use std::cell::RefCell;
use std::collections::HashMap;

use super::operation::{Binary, Id, Node, Unary, choose};
use super::trigonometry::sines;
use crate::numeric::interrupt::checkpoint;
use crate::numeric::{LANES, Lanes};

/// One or more formulas that share their common parts.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) nodes: Vec<Node>,
    pub(super) outputs: Vec<Id>,
}

/// Collects nodes, folding constants and reusing what it has seen.
#[derive(Default)]
pub(super) struct Builder {
    nodes: Vec<Node>,
    seen: HashMap<Node, Id>,
}

impl Builder {
    pub fn resume(program: &Program) -> Self {
        let seen = program.nodes.iter().copied().zip(0..).collect();
        Self { nodes: program.nodes.clone(), seen }
    }

    pub fn node(&mut self, node: Node) -> Id {
        *self.seen.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }

    pub fn constant(&mut self, value: f64) -> Id {
        self.node(Node::Constant(value.to_bits()))
    }

    pub fn value(&self, id: Id) -> Option<f64> {
        match self.nodes[id] {
            Node::Constant(bits) => Some(f64::from_bits(bits)),
            _ => None,
        }
    }

    pub fn unary(&mut self, operation: Unary, a: Id) -> Id {
        match (operation, self.value(a)) {
            (_, Some(value)) => self.constant(operation.apply(value)),
            (Unary::IntegerPower(1), _) => a,
            _ => self.node(Node::Unary(operation, a)),
        }
    }

    pub fn binary(&mut self, operation: Binary, a: Id, b: Id) -> Id {
        use Binary::{Add, Chain, Divide, Multiply, Power, Subtract};
        match (operation, self.value(a), self.value(b)) {
            (_, Some(a), Some(b)) => self.constant(operation.apply(a, b)),
            (Add | Subtract, _, Some(0.0)) | (Multiply | Chain | Divide, _, Some(1.0)) => a,
            (Add, Some(0.0), _) | (Multiply | Chain, Some(1.0), _) | (Chain, _, Some(0.0)) => b,
            (Chain, Some(factor), _) if factor.is_finite() => self.binary(Multiply, a, b),
            (Chain, _, Some(_)) => self.binary(Multiply, a, b),
            (Power, _, Some(n)) if n.fract() == 0.0 && n.abs() <= 16.0 => self.unary(Unary::IntegerPower(n as i32), a),
            _ => self.node(Node::Binary(operation, a, b)),
        }
    }

    pub fn choice(&mut self, condition: Id, then: Id, otherwise: Id) -> Id {
        self.node(Node::If(condition, then, otherwise))
    }

    /// The program that computes `outputs`, without the nodes that they do not need.
    pub fn finish(self, outputs: &[Id]) -> Program {
        let mut needed = vec![false; self.nodes.len()];
        outputs.iter().for_each(|&id| needed[id] = true);
        for id in (0..self.nodes.len()).rev() {
            if needed[id] {
                map_operands(self.nodes[id], |operand| {
                    needed[operand] = true;
                    operand
                });
            }
        }
        let (mut nodes, mut renumbered) = (Vec::new(), vec![0; self.nodes.len()]);
        for id in (0..self.nodes.len()).filter(|&id| needed[id]) {
            nodes.push(map_operands(self.nodes[id], |operand| renumbered[operand]));
            renumbered[id] = nodes.len() - 1;
        }
        Program { nodes, outputs: outputs.iter().map(|&id| renumbered[id]).collect() }
    }
}

pub(super) fn map_operands(node: Node, mut map: impl FnMut(Id) -> Id) -> Node {
    match node {
        Node::Constant(_) | Node::Variable(_) => node,
        Node::Unary(operation, a) => Node::Unary(operation, map(a)),
        Node::Binary(operation, a, b) => Node::Binary(operation, map(a), map(b)),
        Node::If(a, b, c) => Node::If(map(a), map(b), map(c)),
    }
}

thread_local! {
    /// The values of every node at the points that were run last.
    pub(super) static REGISTERS: RefCell<Vec<Lanes>> = const { RefCell::new(Vec::new()) };
}

impl Program {
    /// Fills each of `outputs` from the columns of `variables`, which are as long.
    pub fn run(&self, variables: &[&[f64]], outputs: &mut [&mut [f64]]) {
        checkpoint();
        REGISTERS.with_borrow_mut(|registers| {
            if registers.len() < self.nodes.len() {
                registers.resize(self.nodes.len(), [0.0; LANES]);
            }
            run_in_lanes(self, variables, outputs, registers);
        });
    }

    /// Whether it has a comparison, a choice or a rounding, and so may jump.
    pub fn has_switches(&self) -> bool {
        self.nodes.iter().any(|node| {
            use Binary::{And, Equal, Less, LessOrEqual, Or};
            matches!(
                node,
                Node::If(..)
                    | Node::Unary(Unary::Floor | Unary::Ceil | Unary::Sign, _)
                    | Node::Binary(Less | LessOrEqual | Equal | And | Or, ..)
            )
        })
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn run_in_lanes(program: &Program, variables: &[&[f64]], outputs: &mut [&mut [f64]], registers: &mut [Lanes]) {
    // With a width that is known to the compiler, the loops over the lanes unroll.
    for start in (0..outputs[0].len()).step_by(LANES) {
        match outputs[0].len() - start {
            1 => run_once::<1>(program, variables, outputs, registers, start),
            2..=4 => run_once::<4>(program, variables, outputs, registers, start),
            _ => run_once::<LANES>(program, variables, outputs, registers, start),
        }
    }
}

#[inline(always)]
fn run_once<const WIDTH: usize>(
    program: &Program,
    variables: &[&[f64]],
    outputs: &mut [&mut [f64]],
    registers: &mut [Lanes],
    start: usize,
) {
    let len = WIDTH.min(outputs[0].len() - start);
    for (id, &node) in program.nodes.iter().enumerate() {
        let (earlier, rest) = registers.split_at_mut(id);
        match node {
            Node::Variable(index) if len == WIDTH => {
                rest[0][..WIDTH].copy_from_slice(&variables[index][start..start + WIDTH])
            }
            Node::Variable(index) => {
                (0..WIDTH).for_each(|lane| rest[0][lane] = variables[index][start + lane.min(len - 1)])
            }
            _ => apply(node, earlier, &mut rest[0][..WIDTH]),
        }
    }
    for (output, &id) in outputs.iter_mut().zip(&program.outputs) {
        if len == WIDTH {
            output[start..start + WIDTH].copy_from_slice(&registers[id][..WIDTH]);
        } else {
            output[start..].copy_from_slice(&registers[id][..len]);
        }
    }
}

#[inline(always)]
fn apply(node: Node, earlier: &[Lanes], result: &mut [f64]) {
    // Naming a cheap operation in its own arm lets the compiler turn its loop into vector code.
    macro_rules! each {
        ($value:expr, $lane:ident) => {{
            // A local array cannot overlap the operands.
            let mut values = [0.0; LANES];
            for $lane in 0..result.len().min(LANES) {
                values[$lane] = $value;
            }
            result.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        }};
    }
    match node {
        Node::Constant(bits) => result.fill(f64::from_bits(bits)),
        Node::Variable(_) => {}
        Node::Unary(Unary::Negate, a) => each!(-earlier[a][k], k),
        Node::Unary(Unary::IntegerPower(2), a) => each!(earlier[a][k] * earlier[a][k], k),
        Node::Unary(Unary::Sqrt, a) => each!(earlier[a][k].sqrt(), k),
        Node::Unary(Unary::IntegerPower(3), a) => each!(Unary::IntegerPower(3).apply(earlier[a][k]), k),
        Node::Unary(Unary::IntegerPower(-1), a) => each!(earlier[a][k].recip(), k),
        Node::Unary(Unary::IntegerPower(-2), a) => each!((earlier[a][k] * earlier[a][k]).recip(), k),
        Node::Unary(Unary::Sin, a) => sines(&earlier[a][..result.len()], 0, result),
        Node::Unary(Unary::Cos, a) => sines(&earlier[a][..result.len()], 1, result),
        Node::Unary(operation, a) => each!(operation.apply(earlier[a][k]), k),
        Node::Binary(Binary::Add, a, b) => each!(earlier[a][k] + earlier[b][k], k),
        Node::Binary(Binary::Subtract, a, b) => each!(earlier[a][k] - earlier[b][k], k),
        Node::Binary(Binary::Multiply, a, b) => each!(earlier[a][k] * earlier[b][k], k),
        Node::Binary(Binary::Chain, a, b) => each!(Binary::Chain.apply(earlier[a][k], earlier[b][k]), k),
        Node::Binary(Binary::Divide, a, b) => each!(earlier[a][k] / earlier[b][k], k),
        Node::Binary(operation, a, b) => each!(operation.apply(earlier[a][k], earlier[b][k]), k),
        Node::If(a, b, c) => each!(choose(earlier[a][k], earlier[b][k], earlier[c][k]), k),
    }
}
