//! Expressions as text, with only the parentheses that they need.

use super::Printer;
use crate::{
    Arith, Clause, Cmp, Collection, Expr, ExprKind, Logic, Op, Quantifier, Record, Type, TypeId,
    Value,
};

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Loose,
    Implies,
    Or,
    And,
    Compare,
    Range,
    Sum,
    Product,
    Prefix,
    Atom,
}

impl Printer<'_> {
    pub(super) fn after(&mut self, text: &str, expr: &Expr) {
        self.put(text);
        self.expr(expr);
    }

    pub(super) fn expr(&mut self, expr: &Expr) {
        if let Some((symbol, level, sides)) = infix(expr) {
            // Only what groups to the left goes without parentheses there.
            let groups = matches!(level, Level::Or | Level::And | Level::Sum | Level::Product);
            self.operand(sides[0], |own| own > level || (groups && own == level));
            self.put(symbol);
            let is_logic = matches!(level, Level::Or | Level::And);
            return self.operand(sides[1], |own| own > level || (is_logic && own == level));
        }
        match &expr.kind {
            ExprKind::Literal(value) => self.literal(value, expr.ty),
            ExprKind::Local(local) => {
                let name = self.name(*local);
                self.put(&name);
            }
            ExprKind::Var(var) => self.put(&self.model.variables[var.index()].name),
            ExprKind::Apply(op, operands) => self.application(*op, operands, expr.ty),
            ExprKind::Call(callee, args) => self.call(&self.model.function(*callee).name, args),
            ExprKind::If(parts) => self.choice(&**parts),
            ExprKind::Block(body, result) if body.is_empty() => self.expr(result),
            ExprKind::Block(body, result) => self.block_with_result(body, result),
            ExprKind::Quantify {
                quantifier,
                local,
                domain,
                body,
            } => {
                let word = match quantifier {
                    Quantifier::Forall => "forall",
                    Quantifier::Exists => "exists",
                };
                let name = self.name(*local);
                self.after(&format!("{word} {name} in "), domain);
                self.after(": ", body);
            }
            ExprKind::Collect {
                into,
                clauses,
                item,
            } => {
                self.after(&format!("{}[", collection(*into)), item);
                clauses.iter().for_each(|clause| self.clause(clause));
                self.put("]");
            }
            _ => unreachable!("instantiation removes the rest"),
        }
    }

    pub(super) fn call(&mut self, name: &str, args: &[Expr]) {
        self.list(&format!("{name}("), args, ")");
    }

    pub(super) fn field(&mut self, of: TypeId, field: u32) {
        match &self.model.types[of] {
            Type::Struct { record, .. } => self.put(&field_of(record, field)),
            _ => self.put(&format!(".{field}")),
        }
    }

    fn operand(&mut self, expr: &Expr, is_tight: impl Fn(Level) -> bool) {
        if is_tight(level(expr)) {
            return self.expr(expr);
        }
        self.after("(", expr);
        self.put(")");
    }

    fn atom(&mut self, expr: &Expr) {
        self.operand(expr, |own| own == Level::Atom);
    }

    fn list(&mut self, open: &str, items: &[Expr], close: &str) {
        self.put(open);
        for (position, item) in items.iter().enumerate() {
            self.after(if position == 0 { "" } else { ", " }, item);
        }
        self.put(close);
    }

    fn clause(&mut self, clause: &Clause) {
        let (text, expr) = match clause {
            Clause::For(local, domain) => (format!(" for {} in ", self.name(*local)), domain),
            Clause::Let(local, value) => (format!(" let {} = ", self.name(*local)), value),
            Clause::If(condition) => (" if ".to_owned(), condition),
        };
        self.after(&text, expr);
    }

    fn choice(&mut self, parts: &[Expr]) {
        self.put("if ");
        self.operand(&parts[0], |own| own > Level::Loose);
        self.arm(&parts[1]);
        match &parts[2].kind {
            ExprKind::If(_) | ExprKind::Apply(Op::Select, _) => self.after(" else ", &parts[2]),
            _ => {
                self.put(" else");
                self.arm(&parts[2]);
            }
        }
    }

    fn arm(&mut self, value: &Expr) {
        if let ExprKind::Block(body, result) = &value.kind {
            return self.block_with_result(body, result);
        }
        self.after(" { ", value);
        self.put(" }");
    }

    fn literal(&mut self, value: &Value, ty: TypeId) {
        let types = &self.model.types;
        if let Type::Set(element) = types[ty]
            && value.items().len() > 2
            && types.count(element) == Some(value.items().len() as u64)
        {
            return self.put(&format!("all({})", types.name(element)));
        }
        let text = match (value, ty) {
            (Value::Bool(_) | Value::Int(_), TypeId::BOOL | TypeId::INT) | (_, TypeId::OPAQUE) => {
                untyped(value)
            }
            _ => types.show(value, ty),
        };
        self.put(&text);
    }

    fn variant(&self, of: TypeId, tag: u32) -> Option<&Record> {
        match &self.model.types[of] {
            Type::Enum { variants, .. } => variants.get(tag as usize),
            _ => None,
        }
    }

    fn variant_name(&self, of: TypeId, tag: u32) -> String {
        let name = self.variant(of, tag).map(|variant| variant.name.clone());
        name.unwrap_or_else(|| format!("#{tag}"))
    }

    fn application(&mut self, op: Op, operands: &[Expr], ty: TypeId) {
        match (op, operands) {
            (Op::Not | Op::Neg, [only]) => {
                self.put(if op == Op::Not { "!" } else { "-" });
                self.atom(only);
            }
            (Op::Select, _) => self.choice(operands),
            (Op::Tuple, _) if let Type::Struct { record, .. } = &self.model.types[ty] => {
                self.call(&record.name, operands);
            }
            (Op::Tuple, [_]) => self.list("(", operands, ",)"),
            (Op::Tuple, _) => self.list("(", operands, ")"),
            (Op::Field(field), [whole]) => {
                self.atom(whole);
                self.field(whole.ty, field);
            }
            (Op::Variant(tag), []) => self.put(&self.variant_name(ty, tag)),
            (Op::Variant(tag), _) => self.call(&self.variant_name(ty, tag), operands),
            (Op::Is(tag), [whole]) => {
                self.atom(whole);
                self.put(&format!(" is {}", self.variant_name(whole.ty, tag)));
            }
            (Op::Fits(of), [whole]) => {
                self.operand(whole, |own| own > Level::Compare);
                self.put(&format!(" in {}", self.model.types.name(of)));
            }
            (Op::Payload { variant, field }, [whole]) => {
                self.atom(whole);
                let part = self.variant(whole.ty, variant).map(|r| field_of(r, field));
                let part = part.unwrap_or_else(|| format!(".{field}"));
                self.put(&format!(".{}{part}", self.variant_name(whole.ty, variant)));
            }
            (Op::Index, [whole, index]) => {
                self.atom(whole);
                self.after("[", index);
                self.put("]");
            }
            (Op::Pick, [index, options @ ..]) => {
                self.list("[", options, "]");
                self.after("[", index);
                self.put("]");
            }
            (Op::Make(Collection::Map), _) => {
                self.put("map[");
                for (position, pair) in operands.chunks(2).enumerate() {
                    self.after(if position == 0 { "" } else { ", " }, &pair[0]);
                    self.after(" => ", &pair[1]);
                }
                self.put("]");
            }
            (Op::Make(kind), _) => self.list(&format!("{}[", collection(kind)), operands, "]"),
            _ => self.call(&function_name(op), operands),
        }
    }
}

fn infix(expr: &Expr) -> Option<(&'static str, Level, [&Expr; 2])> {
    let (op, left, right) = match &expr.kind {
        ExprKind::Logic(Logic::Implies, sides) => {
            return Some((" ==> ", Level::Implies, sides.each_ref()));
        }
        ExprKind::Logic(Logic::And, sides) => (Op::And, &sides[0], &sides[1]),
        ExprKind::Logic(Logic::Or, sides) => (Op::Or, &sides[0], &sides[1]),
        ExprKind::Apply(op, operands) if let [left, right] = &operands[..] => (*op, left, right),
        _ => return None,
    };
    let (symbol, level) = match op {
        Op::Contains => return Some((" in ", Level::Compare, [right, left])),
        Op::Or => (" || ", Level::Or),
        Op::And => (" && ", Level::And),
        Op::Compare(Cmp::Eq) => (" == ", Level::Compare),
        Op::Compare(Cmp::Ne) => (" != ", Level::Compare),
        Op::Compare(Cmp::Lt) => (" < ", Level::Compare),
        Op::Compare(Cmp::Le) => (" <= ", Level::Compare),
        Op::Compare(Cmp::Gt) => (" > ", Level::Compare),
        Op::Compare(Cmp::Ge) => (" >= ", Level::Compare),
        Op::Range => ("..", Level::Range),
        Op::RangeInclusive => ("..=", Level::Range),
        Op::Arith(Arith::Add) | Op::Wrapping(Arith::Add) => (" + ", Level::Sum),
        Op::Arith(Arith::Sub) | Op::Wrapping(Arith::Sub) => (" - ", Level::Sum),
        Op::Arith(Arith::Mul) | Op::Wrapping(Arith::Mul) => (" * ", Level::Product),
        Op::Div => (" / ", Level::Product),
        Op::Rem => (" % ", Level::Product),
        _ => return None,
    };
    Some((symbol, level, [left, right]))
}

fn level(expr: &Expr) -> Level {
    match &expr.kind {
        _ if let Some((_, level, _)) = infix(expr) => level,
        ExprKind::Block(body, result) if body.is_empty() => level(result),
        ExprKind::If(_) | ExprKind::Quantify { .. } | ExprKind::Apply(Op::Select, _) => {
            Level::Loose
        }
        ExprKind::Apply(Op::Is(_) | Op::Fits(_), _) => Level::Compare,
        ExprKind::Apply(Op::Not | Op::Neg, _) | ExprKind::Literal(Value::Int(..0)) => Level::Prefix,
        _ => Level::Atom,
    }
}

fn collection(kind: Collection) -> &'static str {
    match kind {
        Collection::List => "list",
        Collection::Set => "set",
        Collection::Map => "map",
    }
}

fn field_of(record: &Record, field: u32) -> String {
    match record.fields.get(field as usize) {
        Some((name, _)) if !name.is_empty() => format!(".{name}"),
        _ => format!(".{field}"),
    }
}

/// Such as `is_empty` or `convert_set`.
fn function_name(op: Op) -> String {
    let mut name = String::new();
    for letter in format!("{op:?}").chars().filter(|c| c.is_alphanumeric()) {
        if letter.is_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}

fn untyped(value: &Value) -> String {
    let parts = || Vec::from_iter(value.items().iter().map(untyped)).join(", ");
    match value {
        Value::Bool(truth) => truth.to_string(),
        Value::Int(number) => number.to_string(),
        Value::Str(text) => format!("{text:?}"),
        Value::Tuple(_) => format!("({})", parts()),
        Value::Variant(tag, fields) if fields.is_empty() => format!("#{tag}"),
        Value::Variant(tag, _) => format!("#{tag}({})", parts()),
        Value::List(_) => format!("list[{}]", parts()),
        Value::Set(_) => format!("set[{}]", parts()),
        Value::Map(_) => format!("map[{}]", parts()),
    }
}
