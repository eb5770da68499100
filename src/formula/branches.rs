//! Takes a formula in several variables apart: where it switches, and the smooth branch that holds between switches.

use super::operation::{Binary, Id, Node, Unary, choose};
use super::program::{Builder, Program, map_operands};

fn is_switch(node: Node) -> bool {
    use Binary::{Equal, Less, LessOrEqual, Max, Min};
    matches!(
        node,
        Node::Unary(Unary::Abs | Unary::Floor | Unary::Ceil | Unary::Sign, _)
            | Node::Binary(Less | LessOrEqual | Equal | Min | Max, ..)
    )
}

impl Builder {
    /// Adds a node, leaving out what a constant operand makes unnecessary.
    fn pruned(&mut self, node: Node) -> Id {
        let is_zero = |id: Id| self.value(id) == Some(0.0);
        match node {
            Node::Binary(Binary::Multiply | Binary::And, a, b) if is_zero(a) || is_zero(b) => self.constant(0.0),
            Node::If(condition, then, otherwise) => match self.value(condition) {
                Some(value) if !value.is_nan() => [then, otherwise][usize::from(value == 0.0)],
                _ => self.node(node),
            },
            Node::Unary(operation, a) => self.unary(operation, a),
            Node::Binary(operation, a, b) => self.binary(operation, a, b),
            Node::Constant(_) | Node::Variable(_) => self.node(node),
        }
    }
}

impl Program {
    /// For each node, a bit for each variable that it depends on.
    fn dependence(&self) -> Vec<u8> {
        let mut masks: Vec<u8> = Vec::with_capacity(self.nodes.len());
        for &node in &self.nodes {
            let mut mask = if let Node::Variable(index) = node { 1 << index } else { 0 };
            map_operands(node, |operand| {
                mask |= masks[operand];
                operand
            });
            masks.push(mask);
        }
        masks
    }

    pub fn depends_on(&self, variable: usize) -> bool {
        self.nodes.contains(&Node::Variable(variable))
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.nodes[..], [Node::Constant(bits)] if f64::from_bits(bits) == 0.0)
    }

    /// Whether some switch does not depend on a variable.
    pub fn has_switch_without(&self, variable: usize) -> bool {
        self.nodes.iter().zip(self.dependence()).any(|(&node, mask)| is_switch(node) && mask & (1 << variable) == 0)
    }

    /// Whether it applies a function to a mixture of two variables, as `exp(-(x-t)^2)` does.
    pub fn mixes(&self, first: usize, second: usize) -> bool {
        let both = 1 << first | 1 << second;
        let is_function = |node: Node| matches!(node, Node::Unary(operation, _) if operation != Unary::Negate);
        self.nodes.iter().zip(self.dependence()).any(|(&node, mask)| mask & both == both && is_function(node))
    }

    /// A formula that depends on one variable, with that variable made the first.
    pub fn in_one_variable(&self) -> Self {
        self.alone(self.outputs[0])
    }

    pub fn without_first_output(&self) -> Self {
        Builder::resume(self).finish(&self.outputs[1..])
    }

    /// A copy in which `replace` may put something else for each node, whose operands it sees already copied.
    fn rebuilt(&self, output: Id, mut replace: impl FnMut(&mut Builder, Id, Node) -> Option<Id>) -> Self {
        let (mut builder, mut copies) = (Builder::default(), Vec::new());
        for (id, &node) in self.nodes[..=output].iter().enumerate() {
            let node = map_operands(node, |operand| copies[operand]);
            copies.push(replace(&mut builder, id, node).unwrap_or_else(|| builder.pruned(node)));
        }
        builder.finish(&[copies[output]])
    }

    /// The formula with a number in place of a variable.
    pub fn with_value(&self, variable: usize, value: f64) -> Self {
        self.rebuilt(self.outputs[0], |builder, _, node| {
            (node == Node::Variable(variable)).then(|| builder.constant(value))
        })
    }

    /// The formula with another one in place of each variable.
    pub fn composed(&self, inner: &[Self]) -> Self {
        self.rebuilt(self.outputs[0], |builder, _, node| {
            let Node::Variable(variable) = node else { return None };
            let mut copies = Vec::new();
            for &node in &inner[variable].nodes {
                copies.push(builder.pruned(map_operands(node, |operand| copies[operand])));
            }
            Some(copies[inner[variable].outputs[0]])
        })
    }

    /// A node as a formula whose variables are all the first.
    fn alone(&self, output: Id) -> Self {
        self.rebuilt(output, |builder, _, node| {
            matches!(node, Node::Variable(_)).then(|| builder.node(Node::Variable(0)))
        })
    }

    /// The switches that depend on one variable only, as formulas in it.
    pub fn switches_in(&self, variable: usize) -> Vec<Self> {
        let masks = self.dependence();
        let found = (0..masks.len()).filter(|&id| masks[id] == 1 << variable && is_switch(self.nodes[id]));
        found.map(|id| self.alone(id)).collect()
    }

    /// The largest parts that depend on one variable only, as formulas in it.
    pub fn parts_in(&self, variable: usize) -> Vec<Self> {
        let (masks, mut used) = (self.dependence(), self.outputs.clone());
        for (&node, _) in self.nodes.iter().zip(&masks).filter(|(_, mask)| **mask != 1 << variable) {
            map_operands(node, |operand| {
                used.push(operand);
                operand
            });
        }
        used.sort_unstable();
        used.dedup();
        used.into_iter().filter(|&id| masks[id] == 1 << variable).map(|id| self.alone(id)).collect()
    }

    /// The formula with each of [those switches](Self::switches_in) stuck as it is at one value of the variable.
    /// It stays smooth beyond the next switch.
    pub fn branch_at(&self, variable: usize, value: f64) -> Self {
        let (masks, mut values) = (self.dependence(), Vec::<f64>::new());
        for &node in &self.nodes {
            values.push(match node {
                Node::Constant(bits) => f64::from_bits(bits),
                Node::Variable(_) => value,
                Node::Unary(operation, a) => operation.apply(values[a]),
                Node::Binary(operation, a, b) => operation.apply(values[a], values[b]),
                Node::If(a, b, c) => choose(values[a], values[b], values[c]),
            });
        }
        self.rebuilt(self.outputs[0], |builder, id, copy| {
            (masks[id] == 1 << variable && is_switch(copy)).then(|| match (self.nodes[id], copy) {
                (Node::Unary(Unary::Abs, a), Node::Unary(_, copy)) => builder.scaled(values[a].signum(), copy),
                (Node::Binary(Binary::Min | Binary::Max, a, _), Node::Binary(_, first, second)) => {
                    if values[id] == values[a] { first } else { second }
                }
                _ => builder.constant(values[id]),
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_branch_runs_on_past_its_switches() {
        let program = Program::parse("if(x<1 and t<2, abs(x)*u, 0) + max(x, 3)", &["u", "x", "t"]).unwrap();
        assert_eq!([1, 2].map(|variable| program.switches_in(variable).len()), [3, 1]);
        let branch = program.branch_at(2, 0.0).branch_at(1, -1.0);
        assert_eq!(branch.plain_at(&[2.0, 5.0, 9.0]), -7.0);
        assert!(!branch.has_switch_without(0) && !program.branch_at(2, 5.0).depends_on(0));
    }
}
