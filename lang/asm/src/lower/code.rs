//! Small pieces of IR, with their types worked out.

use super::Lowerer;
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{
    Block, Cmp, Collection, Expr, ExprKind, Local, LocalId, Logic, Note, Op, Root, Stmt, StmtKind,
    TypeId, Value,
};

const PAYLOAD: Op = Op::Payload {
    variant: 1,
    field: 0,
};

impl Lowerer<'_> {
    /// An operation whose type follows from those of its operands.
    pub(super) fn op<const N: usize>(&mut self, op: Op, operands: [Expr; N]) -> Expr {
        use Op::*;
        let first = self.written(operands[0].ty);
        let ty = match op {
            Not | And | Or | Compare(_) | Order(_) | Is(_) | IsEmpty | Contains => TypeExpr::Bool,
            Len | Float(_) => TypeExpr::Int,
            Range | RangeInclusive => TypeExpr::Set(TypeExpr::Int.into()),
            Field(position) => part(first, position as usize),
            Index | First | Payload { .. } => last_part(first),
            Get => TypeExpr::Option(last_part(first).into()),
            Keys => TypeExpr::Set(part(first, 0).into()),
            Values => TypeExpr::List(last_part(first).into(), None),
            Convert(collection) => collection_type(collection, item_type(first)),
            _ => first,
        };
        Expr::apply(op, operands.into(), self.intern(ty), self.span)
    }

    pub(super) fn tuple(&mut self, parts: Vec<Expr>) -> Expr {
        let ty = TypeExpr::Tuple(parts.iter().map(|part| self.written(part.ty)).collect());
        Expr::apply(Op::Tuple, parts, self.intern(ty), self.span)
    }

    pub(super) fn field(&mut self, tuple: &Expr, position: usize) -> Expr {
        self.op(Op::Field(position as u32), [tuple.clone()])
    }

    pub(super) fn int(&self, number: i64) -> Expr {
        Expr::int(number, self.span)
    }

    pub(super) fn equal(&mut self, a: Expr, b: Expr) -> Expr {
        self.op(Op::Compare(Cmp::Eq), [a, b])
    }

    /// The type of the elements of a list or a set, or of the pairs of a map.
    pub(super) fn item_type(&mut self, collection: TypeId) -> TypeId {
        self.intern(item_type(self.written(collection)))
    }

    pub(super) fn collection_type(&mut self, collection: Collection, item: TypeId) -> TypeId {
        self.intern(collection_type(collection, self.written(item)))
    }

    /// What a type is without its `undef`.
    pub(super) fn defined_type(&mut self, ty: TypeId) -> TypeId {
        self.intern(last_part(self.written(ty)))
    }

    pub(super) fn empty(&mut self, collection: Collection, ty: TypeId) -> Expr {
        Expr::apply(Op::Make(collection), Vec::new(), ty, self.span)
    }

    pub(super) fn undef(&self, ty: TypeId) -> Expr {
        Expr::apply(Op::Undefined, Vec::new(), ty, self.span)
    }

    /// The same value, in the type that also has `undef`.
    pub(super) fn lift(&mut self, defined: Expr) -> Expr {
        let ty = self.intern(TypeExpr::Option(self.written(defined.ty).into()));
        Expr::apply(Op::Variant(1), vec![defined], ty, self.span)
    }

    pub(super) fn is_defined(&mut self, value: &Expr) -> Expr {
        self.op(Op::Is(1), [value.clone()])
    }

    /// Of a value that is known not to be `undef`.
    pub(super) fn payload(&mut self, value: &Expr) -> Expr {
        self.op(PAYLOAD, [value.clone()])
    }

    /// Undoes [`lift`](Lowerer::lift), and faults on `undef`. `user` is what needs the value.
    pub(super) fn require(&mut self, value: Expr, user: &str) -> Expr {
        let span = value.span;
        if let ExprKind::Apply(Op::Variant(1), mut defined) = value.kind {
            return Expr {
                span,
                ..defined.remove(0)
            };
        }
        let value = self.atom(value);
        let test = self.is_defined(&value);
        let cause = Note::Cause(format!("this is `undef`, where {user} needs a value"));
        let assertion = StmtKind::Assert(test, Some(cause));
        self.code.push(Stmt::new(assertion, span));
        self.payload(&value)
    }

    /// Only the chosen side is evaluated.
    pub(super) fn either(&self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let ty = then.ty;
        Expr::new(
            ExprKind::If([condition, then, otherwise].into()),
            ty,
            self.span,
        )
    }

    pub(super) fn defined_if(&mut self, condition: Expr, value: Expr) -> Expr {
        let otherwise = self.undef(value.ty);
        self.either(condition, value, otherwise)
    }

    pub(super) fn local(&mut self, name: &str, ty: TypeId) -> LocalId {
        let name = name.to_owned();
        self.locals.push(Local { name, ty });
        LocalId::new(self.locals.len() - 1)
    }

    pub(super) fn get(&self, local: LocalId) -> Expr {
        Expr::local(local, self.locals[local.index()].ty, self.span)
    }

    pub(super) fn set(&mut self, local: LocalId, value: Expr) {
        self.code.push(Stmt::assign(Root::Local(local), value));
    }

    /// A new local with this value.
    pub(super) fn hold(&mut self, value: Expr) -> LocalId {
        let local = self.local("", value.ty);
        self.set(local, value);
        local
    }

    /// The value in a form that can be repeated at no cost.
    pub(super) fn atom(&mut self, value: Expr) -> Expr {
        if let ExprKind::Local(_) | ExprKind::Literal(_) = value.kind {
            return value;
        }
        let local = self.hold(value);
        self.get(local)
    }

    pub(super) fn push(&mut self, kind: StmtKind) {
        self.code.push(Stmt::new(kind, self.span));
    }

    pub(super) fn assert(&mut self, condition: Expr, note: Note) {
        self.push(StmtKind::Assert(condition, Some(note)));
    }

    /// Runs `write` with its statements set apart, and the variables that it binds its own.
    pub(super) fn apart<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (Block, T) {
        let (outer, variables) = (std::mem::take(&mut self.code), self.variables.len());
        let result = write(self);
        self.variables.truncate(variables);
        (std::mem::replace(&mut self.code, outer), result)
    }

    /// An expression with the statements that it needs inside it. They must change no cell.
    pub(super) fn enclosed(&mut self, write: impl FnOnce(&mut Self) -> Expr) -> Expr {
        enclose(self.apart(write))
    }

    /// `arm` is called with each truth of the condition.
    pub(super) fn branch(&mut self, condition: Expr, mut arm: impl FnMut(&mut Self, bool)) {
        let [then, otherwise] = [true, false].map(|truth| self.apart(|it| arm(it, truth)).0);
        self.push(StmtKind::If(condition, then, otherwise));
    }

    pub(super) fn for_each(&mut self, domain: Expr, body: impl FnOnce(&mut Self, Expr)) {
        let ty = self.item_type(domain.ty);
        let element = self.local("", ty);
        let (body, ()) = self.apart(|it| body(it, it.get(element)));
        self.push(StmtKind::For(element, domain, body));
    }
}

pub(super) fn enclose((code, value): (Block, Expr)) -> Expr {
    let (ty, span) = (value.ty, value.span);
    match code.is_empty() {
        true => value,
        false => Expr::new(ExprKind::Block(code, value.into()), ty, span),
    }
}

/// Tested in order, and only while they hold. `None` if there are none.
pub(super) fn all_of(mut tests: Vec<Expr>) -> Option<Expr> {
    if tests.len() <= 1 {
        return tests.pop();
    }
    let later = all_of(tests.split_off(tests.len() / 2))?;
    Some(Expr::logic(Logic::And, all_of(tests)?, later))
}

pub(super) fn lifted(defined: Value) -> Value {
    Value::variant(1, vec![defined])
}

fn part(whole: TypeExpr, position: usize) -> TypeExpr {
    match (whole, position) {
        (TypeExpr::Tuple(mut parts), _) => parts.swap_remove(position),
        (TypeExpr::Map(key, _), 0) => *key,
        (whole, _) => last_part(whole),
    }
}

fn last_part(whole: TypeExpr) -> TypeExpr {
    use TypeExpr::*;
    match whole {
        Option(part) | List(part, _) | Set(part) | Map(_, part) => *part,
        other => unreachable!("the checker lets no {other:?} get here"),
    }
}

fn item_type(collection: TypeExpr) -> TypeExpr {
    match collection {
        TypeExpr::Map(key, value) => TypeExpr::Tuple(vec![*key, *value]),
        other => last_part(other),
    }
}

fn collection_type(collection: Collection, item: TypeExpr) -> TypeExpr {
    match collection {
        Collection::List => TypeExpr::List(item.into(), None),
        Collection::Set => TypeExpr::Set(item.into()),
        Collection::Map => TypeExpr::Map(part(item.clone(), 0).into(), part(item, 1).into()),
    }
}
