//! DIMACS `p sat` formulas, turned into clauses with a defined variable for each operator.
//!
//! Those variables come after the largest one of the formula, so it is read whole first, in postfix
//! order. Nothing here recurses.

use super::comments::Comments;
use crate::error::{Error, Result};
use crate::format::Scanner;
use crate::formula::{Formula, Lit, Var};
use crate::qcsp::Guard;

/// The most literals and operators in a formula, and the most open parentheses.
const MOST_ITEMS: usize = 1 << 27;
/// One digit more than any variable has.
const TOO_MANY_DIGITS: usize = 11;

/// What an opening parenthesis does with the formulas inside it.
#[derive(Clone, Copy)]
enum Operator {
    Group,
    Not,
    And,
    Or,
    Xor,
    Equal,
}

#[derive(Clone, Copy)]
enum Item {
    Literal(Lit),
    /// With its number of operands, which come before it.
    Operation(Operator, u32),
}

#[derive(Clone, Copy)]
enum Token {
    Literal(Lit),
    Open(Operator),
    Close,
}

/// Reads the formula that follows a header with this many variables, and the comments in it.
pub fn read(
    scanner: &mut Scanner,
    declared: u32,
    comments: &mut Comments,
    guard: &mut Guard,
) -> Result<Formula> {
    std::mem::swap(scanner.guard(), guard);
    let parsed = Parser { scanner, comments }.postfix();
    std::mem::swap(scanner.guard(), guard);
    let (items, largest) = parsed?;
    let mut formula = Formula { var_count: declared.max(largest), ..Formula::new() };
    // For each formula that no operator has taken yet, a literal that is true exactly when it is.
    let mut stack: Vec<Lit> = Vec::new();
    for item in items {
        guard.spend(1)?;
        let value = match item {
            Item::Literal(lit) => lit,
            Item::Operation(operator, count) => {
                let operands = stack.split_off(stack.len() - count as usize);
                Definer { formula: &mut formula, guard }.operation(operator, &operands)?
            }
        };
        stack.push(value);
    }
    debug_assert_eq!(stack.len(), 1);
    formula.add_clause(&stack)?;
    guard.reserve(formula.bytes_to_load())?;
    Ok(formula)
}

struct Parser<'a> {
    scanner: &'a mut Scanner,
    comments: &'a mut Comments,
}

impl Parser<'_> {
    /// The formula, and its largest variable.
    fn postfix(&mut self) -> Result<(Vec<Item>, u32)> {
        self.open_parenthesis()?;
        let (mut items, mut largest) = (Vec::new(), 0);
        // The open parentheses, each with its number of operands so far.
        let mut open = vec![(Operator::Group, 0)];
        while let Some((operator, count)) = open.last_mut() {
            let takes_one = matches!(operator, Operator::Group | Operator::Not);
            match self.token()? {
                Token::Close if takes_one && *count == 0 => {
                    return Err(self.scanner.error("expected a formula, found `)`"));
                }
                Token::Close => {
                    if !matches!(operator, Operator::Group) {
                        items.push(Item::Operation(*operator, *count));
                    }
                    open.pop();
                }
                _ if takes_one && *count == 1 => {
                    let cause = "expected `)`: several formulas need `*(`, `+(`, `xor(` or `=(`";
                    return Err(self.scanner.error(cause));
                }
                Token::Literal(lit) => {
                    *count += 1;
                    largest = largest.max(lit.var().number());
                    items.push(Item::Literal(lit));
                }
                Token::Open(inner) => {
                    *count += 1;
                    open.push((inner, 0));
                }
            }
            if items.len().max(open.len()) > MOST_ITEMS {
                let name = self.scanner.name();
                return Err(Error::limit(format!(
                    "{name}: a `p sat` formula has more than 2^27 literals and operators"
                )));
            }
        }
        match self.peek()? {
            None => Ok((items, largest)),
            found => Err(self.expected("the end of the file", found)),
        }
    }

    fn token(&mut self) -> Result<Token> {
        let operator = match self.peek()? {
            Some(b'1'..=b'9') => return self.literal(true),
            Some(b')') => {
                self.scanner.skip_mark();
                return Ok(Token::Close);
            }
            Some(b'(') => Operator::Group,
            Some(b'-') => Operator::Not,
            Some(b'*') => Operator::And,
            Some(b'+') => Operator::Or,
            Some(b'=') => Operator::Equal,
            Some(b'x') if self.scanner.look_ahead(3)? == b"xor" => Operator::Xor,
            found => {
                let any = "a literal, `(`, `-(`, `*(`, `+(`, `xor(`, `=(` or `)`";
                return Err(self.expected(any, found));
            }
        };
        self.skip(match operator {
            Operator::Group => 0,
            Operator::Xor => "xor".len(),
            _ => 1,
        });
        if matches!(operator, Operator::Not) && matches!(self.peek()?, Some(b'1'..=b'9')) {
            return self.literal(false);
        }
        self.open_parenthesis()?;
        Ok(Token::Open(operator))
    }

    fn literal(&mut self, is_positive: bool) -> Result<Token> {
        let ahead = self.scanner.look_ahead(TOO_MANY_DIGITS)?;
        let digits = &ahead[..ahead.iter().take_while(|byte| byte.is_ascii_digit()).count()];
        let number = digits.iter().fold(0, |sum, digit| 10 * sum + u64::from(digit - b'0'));
        let length = digits.len();
        let var = u32::try_from(number).ok().and_then(Var::new);
        let var = var.ok_or_else(|| self.scanner.error("the number is out of range"))?;
        self.skip(length);
        Ok(Token::Literal(var.lit(is_positive)))
    }

    fn open_parenthesis(&mut self) -> Result<()> {
        match self.peek()? {
            Some(b'(') => self.scanner.skip_mark(),
            found => return Err(self.expected("`(`", found)),
        }
        Ok(())
    }

    /// The next byte that is no blank and in no comment.
    fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            self.scanner.guard().spend(1)?;
            match self.scanner.peek()? {
                Some(b'c') => self.comments.read(self.scanner)?,
                next => return Ok(next),
            }
        }
    }

    fn skip(&mut self, bytes: usize) {
        (0..bytes).for_each(|_| self.scanner.skip_mark());
    }

    fn expected(&self, what: &str, found: Option<u8>) -> Error {
        self.scanner.error(match found {
            Some(byte) => format!("expected {what}, found `{}`", byte.escape_ascii()),
            None => format!("expected {what}, but the file ends: is it cut off?"),
        })
    }
}

/// Stored proofs start from these clauses, so they and their order must not change.
struct Definer<'a> {
    formula: &'a mut Formula,
    guard: &'a mut Guard,
}

impl Definer<'_> {
    /// A literal that is true exactly when the operation is.
    fn operation(&mut self, operator: Operator, operands: &[Lit]) -> Result<Lit> {
        let negated = || operands.iter().map(|&lit| !lit).collect::<Vec<_>>();
        match operator {
            Operator::Group => Ok(operands[0]),
            Operator::Not => Ok(!operands[0]),
            Operator::And => self.and(operands),
            Operator::Or => Ok(!self.and(&negated())?),
            Operator::Equal => {
                let (all, none) = (self.and(operands)?, self.and(&negated())?);
                Ok(!self.and(&[!all, !none])?)
            }
            Operator::Xor => operands.iter().try_fold(!self.and(&[])?, |sum, &lit| {
                let (both, neither) = (self.and(&[sum, lit])?, self.and(&[!sum, !lit])?);
                self.and(&[!both, !neither])
            }),
        }
    }

    /// A new auxiliary variable, defined as the conjunction of `inputs`.
    fn and(&mut self, inputs: &[Lit]) -> Result<Lit> {
        let output = self.formula.new_auxiliary()?.lit(true);
        for &input in inputs {
            self.guard.spend(1)?;
            self.formula.add_clause(&[!output, input])?;
        }
        let long: Vec<Lit> = inputs.iter().map(|&input| !input).chain([output]).collect();
        self.formula.add_clause(&long)?;
        Ok(output)
    }
}
