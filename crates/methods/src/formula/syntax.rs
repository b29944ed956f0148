//! The tree of a formula. Every `at` is a byte offset in its text.

use crate::{FormulaError, FormulaPart, StartError};
use std::collections::BTreeSet;

/// Why compiling a text stopped.
#[derive(Debug)]
pub(super) enum Mistake {
    /// The text is wrong at `at`.
    Written { at: usize, message: String },
    /// The problem lacks what the text uses. Completes "needs ...".
    Needs(String),
    /// Running the text went wrong.
    Fault(String),
}

pub(super) fn mistake<T>(at: usize, message: impl Into<String>) -> Result<T, Mistake> {
    Err(Mistake::Written { at, message: message.into() })
}

impl Mistake {
    pub fn error(self, part: FormulaPart) -> FormulaError {
        let (offset, message) = match self {
            Self::Written { at, message } => (at, message),
            Self::Needs(need) => (0, format!("it needs {need}")),
            Self::Fault(message) => (0, message),
        };
        FormulaError { part, offset, message }
    }

    pub fn start_error(self, part: FormulaPart) -> StartError {
        match self {
            Self::Needs(need) => StartError::Unsupported(format!("needs {need}")),
            other => StartError::Formula(other.error(part)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    MatMul,
    Power,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}

impl Operator {
    pub fn is_comparison(self) -> bool {
        use Operator::*;
        matches!(self, Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual)
    }
}

pub(super) struct Expr<'a> {
    pub at: usize,
    pub node: Node<'a>,
}

pub(super) enum Node<'a> {
    Number(f64),
    Name(&'a str),
    Negate(Box<Expr<'a>>),
    Not(Box<Expr<'a>>),
    Binary(Operator, Box<Expr<'a>>, Box<Expr<'a>>),
    Call(&'a str, Vec<Expr<'a>>),
    List(Vec<Expr<'a>>),
    Index(Box<Expr<'a>>, Vec<Subscript<'a>>),
    Transpose(Box<Expr<'a>>),
}

pub(super) enum Subscript<'a> {
    One(Expr<'a>),
    /// The start, the end and the stride.
    Slice(Box<[Option<Expr<'a>>; 3]>),
}

pub(super) enum Statement<'a> {
    Assign {
        at: usize,
        name: &'a str,
        value: Expr<'a>,
    },
    /// `target` is the variable `name` with its subscripts.
    AssignPart {
        at: usize,
        name: &'a str,
        target: Expr<'a>,
        value: Expr<'a>,
    },
    If {
        condition: Expr<'a>,
        then: Vec<Statement<'a>>,
        otherwise: Vec<Statement<'a>>,
    },
    While {
        at: usize,
        condition: Expr<'a>,
        body: Vec<Statement<'a>>,
    },
    Break {
        at: usize,
    },
}

impl<'a> Subscript<'a> {
    pub fn parts(&self) -> Vec<&Expr<'a>> {
        match self {
            Self::One(index) => vec![index],
            Self::Slice(parts) => parts.iter().flatten().collect(),
        }
    }
}

impl Expr<'_> {
    /// Calls `visit` on this expression and on all inside it.
    pub fn walk<'s>(&'s self, visit: &mut dyn FnMut(&'s Self)) {
        visit(self);
        match &self.node {
            Node::Number(_) | Node::Name(_) => {}
            Node::Negate(inner) | Node::Not(inner) | Node::Transpose(inner) => inner.walk(visit),
            Node::Binary(_, left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            Node::Call(_, parts) | Node::List(parts) => {
                parts.iter().for_each(|part| part.walk(visit))
            }
            Node::Index(inner, subscripts) => {
                inner.walk(visit);
                subscripts.iter().flat_map(Subscript::parts).for_each(|part| part.walk(visit));
            }
        }
    }
}

/// `statements`, each followed by those inside it.
pub(super) fn flattened<'s, 'a>(statements: &'s [Statement<'a>]) -> Vec<&'s Statement<'a>> {
    let mut all = Vec::new();
    for statement in statements {
        all.push(statement);
        match statement {
            Statement::If { then, otherwise, .. } => {
                all.extend([flattened(then), flattened(otherwise)].concat())
            }
            Statement::While { body, .. } => all.extend(flattened(body)),
            _ => {}
        }
    }
    all
}

/// The name and the place of every assignment in `statements`.
pub(super) fn assignments<'a>(statements: &[Statement<'a>]) -> Vec<(&'a str, usize)> {
    let assignment = |statement: &Statement<'a>| match statement {
        Statement::Assign { at, name, .. } | Statement::AssignPart { at, name, .. } => {
            Some((*name, *at))
        }
        _ => None,
    };
    flattened(statements).into_iter().filter_map(assignment).collect()
}

/// The targets, values and conditions of all `statements`.
pub(super) fn expressions<'s, 'a>(statements: &'s [Statement<'a>]) -> Vec<&'s Expr<'a>> {
    let own = |statement: &'s Statement<'a>| match statement {
        Statement::Assign { value, .. } => vec![value],
        Statement::AssignPart { target, value, .. } => vec![target, value],
        Statement::If { condition, .. } | Statement::While { condition, .. } => vec![condition],
        Statement::Break { .. } => Vec::new(),
    };
    flattened(statements).into_iter().flat_map(own).collect()
}

/// The names that `expressions` read, and those that they call.
pub(super) fn names_in<'s, 'a: 's>(
    expressions: impl IntoIterator<Item = &'s Expr<'a>>,
) -> [BTreeSet<&'a str>; 2] {
    let [mut read, mut called] = [BTreeSet::new(), BTreeSet::new()];
    for expression in expressions {
        expression.walk(&mut |part| match part.node {
            Node::Name(name) => drop(read.insert(name)),
            Node::Call(name, _) => drop(called.insert(name)),
            _ => {}
        });
    }
    [read, called]
}
