//! Reads a trace back. The document has no types, so its values are read as a model's.

use super::VERSION;
use crate::interp::MAX_DEPTH;
use crate::{Model, Record, State, Type, TypeId, Types, Value};
use serde::Deserialize;
use serde_json::Value as Json;

/// A variant with named fields takes two levels, and a map three.
const MAX_NESTING: usize = 3 * MAX_DEPTH as usize + 8;

/// A trace whose outline is sound.
pub struct Document {
    meta: Json,
    variables: Vec<String>,
    states: Vec<Json>,
    /// The index of the state where the loop starts.
    pub loop_start: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("it is not JSON: {0}")]
    NotJson(String),
    #[error("{0}")]
    NotATrace(&'static str),
    #[error("it is in format {0}, and this version of mcspec reads format {VERSION}")]
    Newer(String),
    #[error("it has a variable `{0}`, which the model lacks")]
    ExtraVariable(String),
    #[error("it lacks the model's variable `{0}`")]
    MissingVariable(String),
    #[error("{}, {problem}", moment(*.step))]
    BadState { step: usize, problem: String },
}

/// The part of some JSON that is no value of the type wanted there.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{found} is not a value of `{wanted}`")]
pub struct Mismatch {
    found: String,
    wanted: String,
}

impl Document {
    pub fn parse(text: &str) -> Result<Document, ReadError> {
        use ReadError::NotATrace;
        let mut json = parse_json(text)?;
        let mut take = |key: &str| json.get_mut(key).map(Json::take).unwrap_or_default();
        let meta = take("#meta");
        match &meta["mcspec-format"] {
            Json::Null => {}
            version if version == VERSION => {}
            Json::String(version) => return Err(ReadError::Newer(version.clone())),
            version => return Err(ReadError::Newer(version.to_string())),
        }
        let states = match take("states") {
            Json::Array(states) if !states.is_empty() => states,
            _ => return Err(NotATrace("it has no `states`")),
        };
        let variables = Vec::deserialize(take("vars"))
            .map_err(|_| NotATrace("its `vars` is not a list of names"))?;
        let loop_start = Option::<usize>::deserialize(take("loop")).ok();
        let loop_start = loop_start
            .filter(|start| start.is_none_or(|start| start < states.len()))
            .ok_or(NotATrace("its `loop` is not the index of a state"))?;
        Ok(Document {
            meta,
            variables,
            states,
            loop_start,
        })
    }

    /// An entry of the trace's `#meta`.
    pub fn about(&self, key: &str) -> Option<&str> {
        self.meta[key].as_str()
    }

    /// An entry of the `#meta` of the state after a step. A faulting step, which has no state, is
    /// described with the trace.
    pub fn about_step(&self, step: usize, key: &str) -> Option<&str> {
        let state = self.states.get(step);
        state.map_or(&self.meta, |state| &state["#meta"])[key].as_str()
    }

    pub fn match_variables(&self, model: &Model) -> Result<(), ReadError> {
        let known = |name: &String| model.variables.iter().any(|var| var.name == *name);
        if let Some(extra) = self.variables.iter().find(|name| !known(name)) {
            return Err(ReadError::ExtraVariable(extra.clone()));
        }
        let mut wanted = model.variables.iter().map(|var| &var.name);
        match wanted.find(|name| !self.variables.contains(name)) {
            Some(missing) => Err(ReadError::MissingVariable(missing.clone())),
            None => Ok(()),
        }
    }

    /// At least one.
    pub fn states(&self, model: &Model) -> Result<Vec<State>, ReadError> {
        self.match_variables(model)?;
        let states = self.states.iter().enumerate().map(|(step, json)| {
            state(model, json).map_err(|problem| ReadError::BadState { step, problem })
        });
        states.collect()
    }
}

/// As deep as any value can be. Call it on a deep stack.
pub fn parse_json(text: &str) -> Result<Json, ReadError> {
    if nesting(text) > MAX_NESTING {
        return Err(ReadError::NotATrace("it is nested too deeply"));
    }
    let mut reader = serde_json::Deserializer::from_str(text.trim_start_matches('\u{feff}'));
    reader.disable_recursion_limit();
    let json = Json::deserialize(&mut reader).and_then(|json| reader.end().map(|()| json));
    json.map_err(|error| ReadError::NotJson(error.to_string()))
}

/// Within its ranges and capacities. An integer may also be a plain number.
pub fn read_value(types: &Types, json: &Json, ty: TypeId) -> Result<Value, Mismatch> {
    let mismatch = || Mismatch {
        found: excerpt(json),
        wanted: types.name(ty),
    };
    let each = |items: &Json, element: TypeId| -> Result<Vec<Value>, Mismatch> {
        let items = items.as_array().ok_or_else(mismatch)?.iter();
        items.map(|item| read_value(types, item, element)).collect()
    };
    let fields = |items: Option<Vec<&Json>>, of: Vec<TypeId>| -> Result<Vec<Value>, Mismatch> {
        let items = items.filter(|items| items.len() == of.len());
        let typed = items.ok_or_else(mismatch)?.into_iter().zip(of);
        typed
            .map(|(item, ty)| read_value(types, item, ty))
            .collect()
    };
    let value = match &types[ty] {
        Type::Bool => json.as_bool().map(Value::Bool),
        Type::Int => integer(json).map(Value::Int),
        Type::Range(low, high) => integer(json)
            .filter(|number| (low..=high).contains(&number))
            .map(Value::Int),
        Type::Str => json.as_str().map(Value::str),
        Type::Opaque => None,
        Type::Tuple(parts) => Some(Value::tuple(fields(
            elements(&json["#tup"]),
            parts.clone(),
        )?)),
        Type::Array(element, length) => {
            Some(Value::list(each(json, *element)?)).filter(|list| list.items().len() == *length)
        }
        Type::List(element, capacity) => Some(Value::list(each(json, *element)?))
            .filter(|list| capacity.is_none_or(|most| list.items().len() <= most)),
        Type::Set(element) => Some(Value::set(each(&json["#set"], *element)?)),
        Type::Map(key, value) => {
            let written = json["#map"].as_array().ok_or_else(mismatch)?;
            let pair = |pair| fields(elements(pair), vec![*key, *value]).map(Value::tuple);
            let pairs = written.iter().map(pair).collect::<Result<_, _>>()?;
            Some(Value::map(pairs)).filter(|map| map.items().len() == written.len())
        }
        whole @ Type::Struct { record, .. } => {
            Some(Value::tuple(fields(parts_of(record, json), whole.parts())?))
        }
        Type::Enum { variants, .. } => {
            let tag = variant_of(variants, json).ok_or_else(mismatch)?;
            let (variant, payload) = (&variants[tag], &json["value"]);
            let parts = match variant.fields.as_slice() {
                [] if payload.is_null() => Some(Vec::new()),
                [(name, _)] if name.is_empty() => Some(vec![payload]),
                _ => parts_of(variant, payload),
            };
            let of = variant.fields.iter().map(|field| field.1).collect();
            Some(Value::variant(tag as u32, fields(parts, of)?))
        }
    };
    value.ok_or_else(mismatch)
}

fn state(model: &Model, json: &Json) -> Result<State, String> {
    let values = model.variables.iter().map(|variable| {
        let name = &variable.name;
        let written = json
            .get(name)
            .ok_or_else(|| format!("`{name}` has no value"))?;
        read_value(&model.types, written, variable.ty).map_err(|why| format!("in `{name}`: {why}"))
    });
    values.collect()
}

fn moment(step: usize) -> String {
    match step {
        0 => "in the initial state".to_owned(),
        _ => format!("after step {step}"),
    }
}

fn variant_of(variants: &[Record], json: &Json) -> Option<usize> {
    let tag = json["tag"].as_str()?;
    (0..variants.len()).find(|&position| super::tag(variants, position) == tag)
}

fn integer(json: &Json) -> Option<i64> {
    json.as_i64()
        .or_else(|| json["#bigint"].as_str()?.parse().ok())
}

fn elements(json: &Json) -> Option<Vec<&Json>> {
    Some(json.as_array()?.iter().collect())
}

/// In the order of their declaration.
fn parts_of<'a>(record: &Record, json: &'a Json) -> Option<Vec<&'a Json>> {
    if record.fields.iter().all(|(name, _)| name.is_empty()) {
        return elements(&json["#tup"]);
    }
    let object = json.as_object()?;
    let parts = record.fields.iter().map(|(name, _)| object.get(name));
    parts
        .collect::<Option<_>>()
        .filter(|_| object.len() == record.fields.len())
}

fn excerpt(json: &Json) -> String {
    const MOST_BYTES: usize = 60;
    let text = integer(json).map_or_else(|| json.to_string(), |number| number.to_string());
    match text.len() {
        ..=MOST_BYTES => text,
        _ => format!("{} ...", &text[..text.floor_char_boundary(MOST_BYTES)]),
    }
}

fn nesting(text: &str) -> usize {
    let (mut depth, mut deepest, mut quoted) = (0_usize, 0, false);
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match (byte, quoted) {
            (b'"', _) => quoted = !quoted,
            (b'\\', true) => drop(bytes.next()),
            (b'[' | b'{', false) => depth += 1,
            (b']' | b'}', false) => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}
