//! Values and types as text for people.

use crate::{
    LABEL_TYPE, Model, Move, Mover, Notation, Record, STORED_TYPE, Type, TypeId, Types, Value,
};

impl Types {
    pub fn show(&self, value: &Value, id: TypeId) -> String {
        if self.notation == Notation::Asm {
            return self.show_asm(value, id);
        }
        let parts = || self.parts(value, id).map(|(part, ty)| self.show(part, ty));
        let joined = || parts().collect::<Vec<_>>().join(", ");
        match (value, &self[id]) {
            (Value::Bool(truth), _) => truth.to_string(),
            (Value::Int(number), _) => number.to_string(),
            (Value::Str(text), _) => format!("{text:?}"),
            (_, Type::Opaque) => format!("{value:?}"),
            (Value::Variant(tag, _), Type::Enum { name, variants, .. }) => {
                let variant = &variants[*tag as usize];
                match name.as_str() {
                    LABEL_TYPE => parts().fold(variant.name.clone(), |all, it| all + " !" + &it),
                    STORED_TYPE => parts().next().unwrap_or_else(|| variant.name.clone()),
                    _ => show_record(variant, parts()),
                }
            }
            (_, Type::Struct { record, .. }) => show_record(record, parts()),
            (Value::Tuple(fields), _) if fields.len() == 1 => format!("({},)", joined()),
            (Value::Tuple(_) | Value::Variant(..), _) => format!("({})", joined()),
            (Value::List(_), Type::Array(..)) => format!("[{}]", joined()),
            (Value::List(_), _) => format!("list[{}]", joined()),
            (Value::Set(_), _) => format!("set[{}]", joined()),
            (Value::Map(_), _) => {
                let parts: Vec<String> = parts().collect();
                let pairs: Vec<String> = parts.chunks(2).map(|pair| pair.join(" => ")).collect();
                format!("map[{}]", pairs.join(", "))
            }
        }
    }

    pub fn name(&self, id: TypeId) -> String {
        if self.notation == Notation::Asm {
            return self.name_asm(id);
        }
        let names = |ids: &[TypeId]| {
            ids.iter()
                .map(|&id| self.name(id))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let applied = |name: &str, args: &[TypeId]| match args {
            [] => name.to_owned(),
            _ => format!("{name}<{}>", names(args)),
        };
        match &self[id] {
            Type::Bool => "bool".into(),
            Type::Int => "int".into(),
            Type::Str => "str".into(),
            Type::Opaque => "_".into(),
            Type::Range(low, high) => format!("{low}..={high}"),
            Type::Tuple(parts) => format!("({})", names(parts)),
            Type::Array(element, length) => format!("[{}; {length}]", self.name(*element)),
            Type::List(element, None) => applied("List", &[*element]),
            Type::List(element, Some(most)) => format!("List<{}, {most}>", self.name(*element)),
            Type::Set(element) => applied("Set", &[*element]),
            Type::Map(key, value) => applied("Map", &[*key, *value]),
            Type::Struct {
                args,
                record: Record { name, .. },
            }
            | Type::Enum { name, args, .. } => applied(name, args),
        }
    }
}

impl Model {
    /// The label of a step in the model's transition system.
    pub fn label(&self, step: &Move) -> String {
        match (self.event, &step.event) {
            (Some(var), Some(event)) => self.types.show(event, self.variables[var.index()].ty),
            _ => self.show_mover(step.mover),
        }
    }

    /// Such as `request(2)`.
    pub fn show_mover(&self, mover: Mover) -> String {
        let automaton = self.automaton(mover.automaton);
        if matches!(self.types.notation, Notation::Asm | Notation::Ntif) {
            return automaton.name.clone();
        }
        let arguments = automaton.arguments(mover.instance);
        let shown = arguments.iter().zip(&automaton.locals);
        let shown: Vec<String> = shown
            .map(|(value, local)| self.types.show(value, local.ty))
            .collect();
        format!("{}({})", automaton.name, shown.join(", "))
    }
}

fn show_record(record: &Record, parts: impl Iterator<Item = String>) -> String {
    let name = &record.name;
    match record.fields.first() {
        None => name.clone(),
        Some((first, _)) if first.is_empty() => {
            format!("{name}({})", parts.collect::<Vec<_>>().join(", "))
        }
        Some(_) => {
            let fields = record.fields.iter().zip(parts);
            let fields: Vec<String> = fields
                .map(|((field, _), part)| format!("{field}: {part}"))
                .collect();
            format!("{name} {{ {} }}", fields.join(", "))
        }
    }
}
