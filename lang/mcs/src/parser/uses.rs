//! `use` items.

use super::{Parse, Parser};
use crate::ast::{Ident, Use, UseKind};
use crate::codes;
use crate::token::Tok;
use mcspec_ir::interface::Visibility;

/// Each leaf of a tree repeats the path to it, so this keeps the leaves small.
const MAX_SEGMENTS: usize = 64;

impl Parser<'_> {
    /// Adds each leaf of what follows `use` or `prefix::`.
    pub(super) fn use_tree(
        &mut self,
        visibility: Visibility,
        prefix: &[Ident],
        leaves: &mut Vec<Use>,
    ) -> Parse<()> {
        let start = self.span();
        let mut path = prefix.to_vec();
        let kind = loop {
            if path.len() > MAX_SEGMENTS {
                let message = format!("this path has more than {MAX_SEGMENTS} parts");
                return Err(self.fail(self.error(codes::TOO_DEEP, message, self.span())));
            }
            if !path.is_empty() {
                if self.eat(Tok::Star) {
                    break UseKind::Glob;
                }
                if self.eat_word("self") {
                    break UseKind::Name;
                }
                if self.eat(Tok::OpenBrace) {
                    let leaf = |parser: &mut Self| parser.use_tree(visibility, &path, leaves);
                    return self.list(Tok::CloseBrace, leaf).map(drop);
                }
            }
            path.push(self.name()?);
            if self.eat(Tok::OpenParen) {
                break UseKind::Instance(self.list(Tok::CloseParen, |parser| {
                    let name = parser.name()?;
                    parser.expect(Tok::Eq)?;
                    Ok((name, parser.expr()?))
                })?);
            }
            if self.peek() == Tok::Dot {
                self.respell("the parts of a path are joined by `::`", self.span(), "::");
                self.bump();
            } else if !self.eat(Tok::PathSep) {
                break UseKind::Name;
            }
        };
        let renamed = !matches!(kind, UseKind::Glob) && self.eat_word("as");
        let alias = renamed.then(|| self.name()).transpose()?;
        leaves.push(Use {
            visibility,
            path,
            kind,
            alias,
            span: self.since(start),
        });
        Ok(())
    }
}
