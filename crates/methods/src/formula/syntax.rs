//! The tree of a formula. Every `at` is a byte offset in its text.

/// A cause and its place in one text.
#[derive(Debug)]
pub(super) struct Mistake {
    pub at: usize,
    pub message: String,
}

pub(super) fn mistake<T>(at: usize, message: impl Into<String>) -> Result<T, Mistake> {
    Err(Mistake { at, message: message.into() })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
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
}

pub(super) enum Statement<'a> {
    Assign { at: usize, name: &'a str, value: Expr<'a> },
    If { condition: Expr<'a>, then: Vec<Statement<'a>>, otherwise: Vec<Statement<'a>> },
    While { at: usize, condition: Expr<'a>, body: Vec<Statement<'a>> },
}
