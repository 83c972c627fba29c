use logos::Logos;
use mcspec_syntax::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Tok,
    pub span: Span,
    /// No other token comes before it on its line.
    pub starts_line: bool,
    /// For an opening bracket, the position of the token that closes it, and otherwise its own.
    pub partner: u32,
}

/// Keywords are words like any other: the parser knows where each one counts. `>` is never joined
/// to what follows it, because it also closes type arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Logos)]
#[logos(skip r"[\s\u{200B}\u{FEFF}]+")]
pub enum Tok {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    Word,
    #[regex(r"[0-9][0-9a-zA-Z_]*")]
    Int,
    #[regex(r"'[\p{XID_Start}_]\p{XID_Continue}*")]
    Label,
    #[token("\"")]
    Str,
    #[token("//")]
    LineComment,
    #[token("/*")]
    BlockComment,
    #[token("(")]
    OpenParen,
    #[token(")")]
    CloseParen,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token(",")]
    Comma,
    #[token(";")]
    Semi,
    #[token(":")]
    Colon,
    #[token("::")]
    PathSep,
    #[token(".")]
    Dot,
    #[token("..")]
    DotDot,
    #[token("..=")]
    DotDotEq,
    #[token("@")]
    At,
    #[token("#")]
    Hash,
    #[token("=")]
    Eq,
    #[token("==")]
    EqEq,
    #[token("!=")]
    NotEq,
    #[token("<")]
    Lt,
    #[token("<=")]
    Le,
    #[token(">")]
    Gt,
    #[token("<<")]
    Shl,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("&")]
    Amp,
    #[token("|")]
    Pipe,
    #[token("^")]
    Caret,
    #[token("!")]
    Bang,
    #[token("&&")]
    AndAnd,
    #[token("||")]
    OrOr,
    #[token("==>")]
    Implies,
    #[token("~>")]
    LeadsTo,
    #[token("->")]
    Arrow,
    #[token("=>")]
    FatArrow,
    #[token("<>")]
    Diamond,
    #[regex(r"[-+*/%&|^]=|<<=")]
    OpAssign,
    /// How another language spells something.
    #[regex(r"/\\|\\/|:=|<=>|<->|===|!==|=<|\.\.\.|\\[a-zA-Z]+")]
    Foreign,
    /// Stands for text that is already reported.
    Error,
    End,
}

impl Tok {
    pub fn closer(self) -> Option<Tok> {
        match self {
            Tok::OpenParen => Some(Tok::CloseParen),
            Tok::OpenBracket => Some(Tok::CloseBracket),
            Tok::OpenBrace => Some(Tok::CloseBrace),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Tok::CloseParen | Tok::CloseBracket | Tok::CloseBrace)
    }

    /// For the tokens that the parser asks for by kind.
    pub fn describe(self) -> &'static str {
        match self {
            Tok::OpenParen => "`(`",
            Tok::CloseParen => "`)`",
            Tok::OpenBracket => "`[`",
            Tok::CloseBracket => "`]`",
            Tok::OpenBrace => "`{`",
            Tok::CloseBrace => "`}`",
            Tok::Semi => "`;`",
            Tok::Colon => "`:`",
            Tok::Eq => "`=`",
            Tok::Gt => "`>`",
            Tok::FatArrow => "`=>`",
            Tok::Str => "a string",
            _ => "the end",
        }
    }
}

/// The only words that cannot be names.
pub fn is_reserved(word: &str) -> bool {
    matches!(
        word,
        "_" | "assert"
            | "await"
            | "break"
            | "continue"
            | "else"
            | "false"
            | "for"
            | "if"
            | "in"
            | "let"
            | "loop"
            | "match"
            | "return"
            | "true"
            | "while"
            | "yield"
    )
}
