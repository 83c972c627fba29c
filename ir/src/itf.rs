//! Traces in the Informal Trace Format, the JSON that Apalache and Quint write.

mod read;

pub use read::{Document, Mismatch, ReadError, parse_json, read_value};

use crate::{Model, Move, Record, State, Trace, TraceEnd, Type, TypeId, Types, Value};
use serde_json::{Map, Value as Json, json};

/// Of what mcspec adds to the format, in `#meta`.
const VERSION: &str = "1";

/// The trace as a document with one state a line. `about` goes into its `#meta`.
///
/// Every value of a `#meta` but `index` is a string, which is all that some readers accept.
pub fn write(model: &Model, trace: &Trace, about: &[(&str, &str)]) -> String {
    let mut meta = json!({
        "format": "ITF",
        "format-description": "https://apalache-mc.org/docs/adr/015adr-trace.html",
        "mcspec-format": VERSION,
    });
    for (key, text) in about {
        meta[key] = json!(text);
    }
    let (end, loop_start) = match &trace.end {
        TraceEnd::Stops => ("stops", None),
        TraceEnd::Deadlock => ("deadlock", None),
        TraceEnd::StepFaults(step, fault) => {
            describe(model, step, &mut meta);
            meta["fault"] = json!(fault.message);
            ("step-faults", None)
        }
        TraceEnd::PropertyFaults(fault) => {
            meta["fault"] = json!(fault.message);
            ("property-faults", None)
        }
        TraceEnd::LoopsTo(start) => ("loops", Some(*start)),
        TraceEnd::Stays => ("stays", Some(trace.steps.len())),
    };
    meta["end"] = json!(end);
    let names: Json = model.variables.iter().map(|v| v.name.as_str()).collect();
    let mut text = format!("{{\n  \"#meta\": {meta},\n  \"vars\": {names},\n");
    if let Some(start) = loop_start {
        text += &format!("  \"loop\": {start},\n");
    }
    let initial = state(model, &trace.initial, json!({ "index": 0 }));
    text += &format!("  \"states\": [\n    {initial}");
    for (index, (step, after)) in trace.steps.iter().enumerate() {
        let mut meta = json!({ "index": index + 1 });
        describe(model, step, &mut meta);
        text += &format!(",\n    {}", state(model, after, meta));
    }
    text + "\n  ]\n}\n"
}

fn describe(model: &Model, step: &Move, meta: &mut Json) {
    meta["action"] = json!(model.label(step));
    if !step.choices.is_empty() {
        meta["choices"] = json!(model.show_choices(step));
    }
}

fn state(model: &Model, state: &State, meta: Json) -> Json {
    let mut fields = Map::from_iter([("#meta".to_owned(), meta)]);
    for (variable, held) in model.variables.iter().zip(state) {
        fields.insert(
            variable.name.clone(),
            write_value(&model.types, held, variable.ty),
        );
    }
    fields.into()
}

/// One value, as it stands in a state.
pub fn write_value(types: &Types, held: &Value, ty: TypeId) -> Json {
    let parts = types
        .parts(held, ty)
        .map(|(part, ty)| write_value(types, part, ty));
    let mut parts: Vec<Json> = parts.collect();
    match (held, &types[ty]) {
        (Value::Bool(truth), _) => json!(truth),
        (Value::Int(number), _) => json!({ "#bigint": number.to_string() }),
        (Value::Str(text), _) => json!(text.as_str()),
        (Value::Variant(position, _), Type::Enum { variants, .. }) => {
            let variant = &variants[*position as usize];
            let payload = match variant.fields.as_slice() {
                [(name, _)] if name.is_empty() => parts.remove(0),
                _ => record(variant, parts),
            };
            json!({ "tag": tag(variants, *position as usize), "value": payload })
        }
        (_, Type::Struct { record: fields, .. }) => record(fields, parts),
        (Value::Tuple(_) | Value::Variant(..), _) => json!({ "#tup": parts }),
        (Value::List(_), _) => parts.into(),
        (Value::Set(_), _) => json!({ "#set": parts }),
        (Value::Map(_), _) => json!({ "#map": parts.chunks(2).collect::<Vec<_>>() }),
    }
}

/// Two yields of a process may have one name; the later ones are numbered.
pub(crate) fn tag(variants: &[Record], position: usize) -> String {
    let name = &variants[position].name;
    let earlier = variants[..position].iter();
    match earlier.filter(|other| other.name == *name).count() {
        0 => name.clone(),
        count => format!("{name} {}", count + 1),
    }
}

fn record(record: &Record, parts: Vec<Json>) -> Json {
    if record
        .fields
        .first()
        .is_none_or(|(name, _)| name.is_empty())
    {
        return json!({ "#tup": parts });
    }
    let names = record.fields.iter().map(|(name, _)| name.clone());
    Map::from_iter(names.zip(parts)).into()
}
