//! Writes a template into a folder, and never over a user's file.

use crate::shell::Shell;
use camino::Utf8Path;
use mcspec_resolver::{MANIFEST_FILE, check_package_name};
use mcspec_syntax::{Diagnostic, nearest};
use mcspec_templates::{TEMPLATES, Template};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};

#[derive(clap::Args)]
pub struct TemplateFlags {
    /// What to start from
    #[arg(long, value_name = "NAME", default_value = "basic")]
    template: String,
    /// Start from the `library` template
    #[arg(long, conflicts_with = "template")]
    lib: bool,
    /// The package's name [default: the folder's]
    #[arg(long)]
    name: Option<String>,
}

pub fn create(folder: &Utf8Path, flags: &TemplateFlags, shell: &Shell) -> Result<(), Diagnostic> {
    let template = find_template(if flags.lib {
        "library"
    } else {
        &flags.template
    })?;
    let name = package_name(folder, flags)?;
    let exists = |path: &str| folder.join(path).symlink_metadata().is_ok();
    if exists(MANIFEST_FILE) {
        let message = format!("`{folder}` is a package already: it has an {MANIFEST_FILE}");
        return Err(Diagnostic::error("E0821", message));
    }
    let mut files = template.files(&name);
    let own = files
        .iter()
        .map(|(path, _)| *path)
        .find(|path| exists(path));
    if let Some(own) = own {
        // The template's files fit only each other, so the user's sources get a bare manifest.
        shell.note(&format!("keeping `{own}`, and adding no sample sources"));
        files = vec![(MANIFEST_FILE, mcspec_templates::bare_manifest(&name))];
    }
    // The manifest comes last: until it is there, the command can be tried again.
    files.sort_by_key(|(path, _)| *path == MANIFEST_FILE);
    let ignore = folder.join(".gitignore");
    ignore_target(&ignore).map_err(|error| cannot_write(&ignore, &error))?;
    for (path, text) in &files {
        let path = folder.join(path);
        write_new(&path, text).map_err(|error| cannot_write(&path, &error))?;
    }
    let made = format!("package `{name}` from the `{}` template", template.name);
    shell.status("Created", &made);
    if let Err(errors) = mcspec_resolver::ops::enlist(folder, &mut Default::default(), shell) {
        let why = errors.first().map_or("", |error| &error.message);
        shell.note(&format!("it has not joined the workspace above: {why}"));
    }
    Ok(())
}

fn find_template(name: &str) -> Result<&'static Template, Diagnostic> {
    let found = TEMPLATES.iter().find(|template| template.name == name);
    found.ok_or_else(|| {
        let names: Vec<&str> = TEMPLATES.iter().map(|template| template.name).collect();
        let mut error = Diagnostic::error("E0822", format!("there is no template `{name}`"))
            .note(format!("the templates are: {}", names.join(", ")));
        let close = nearest(name, names).map(|close| format!("did you mean `{close}`?"));
        error.helps.extend(close);
        error
    })
}

fn package_name(folder: &Utf8Path, flags: &TemplateFlags) -> Result<String, Diagnostic> {
    let of_folder = || match folder.file_name() {
        Some(name) => Some(name.to_owned()),
        None => Some(
            folder
                .canonicalize()
                .ok()?
                .file_name()?
                .to_str()?
                .to_owned(),
        ),
    };
    let name = flags.name.clone().or_else(of_folder).unwrap_or_default();
    check_package_name(&name).map_err(|rule| {
        Diagnostic::error("E0823", format!("`{name}` cannot be a package's name"))
            .note(rule)
            .help("choose another with `--name NAME`")
    })?;
    Ok(name)
}

fn write_new(path: &Utf8Path, text: &str) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    File::create_new(path)?
        .write_all(text.as_bytes())
        .inspect_err(|_| drop(fs::remove_file(path)))
}

fn ignore_target(path: &Utf8Path) -> io::Result<()> {
    let rules = match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return write_new(path, "/target\n"),
        rules => String::from_utf8_lossy(&rules?).into_owned(),
    };
    if rules
        .lines()
        .any(|rule| rule.trim().trim_matches('/') == "target")
    {
        return Ok(());
    }
    let unfinished = !rules.is_empty() && !rules.ends_with('\n');
    let rule = if unfinished {
        "\n/target\n"
    } else {
        "/target\n"
    };
    File::options()
        .append(true)
        .open(path)?
        .write_all(rule.as_bytes())
}

fn cannot_write(path: &Utf8Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error("E0831", format!("cannot write `{path}`: {error}"))
}
