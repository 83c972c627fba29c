//! A resolution that fails does not say which files it missed, so nothing can be watched for them.
//! It is tried again instead, quietly and without the network.

use mcspec_resolver::{Request, Silent};
use mcspec_syntax::{Diagnostic, Sources};

/// How the codes of errors in manifests, and of a package that is not found, begin.
const CURED_ON_DISK: [&str; 2] = ["E06", "E0701"];

pub struct Retry {
    /// `None` for a lone file.
    request: Option<Request>,
    /// The messages of the last round, if they call for a retry.
    shown: Vec<String>,
    /// What the last retry said. Being offline, it may never say the same as a round, and must not
    /// start one after another.
    tried: Option<Vec<String>>,
}

impl Retry {
    pub fn new(request: Option<&Request>) -> Retry {
        let offline = |request: &Request| Request {
            offline: true,
            ..request.clone()
        };
        Retry {
            request: request.map(offline),
            shown: Vec::new(),
            tried: None,
        }
    }

    /// Takes the errors with which a round has loaded the project.
    pub fn after(&mut self, errors: &[Diagnostic]) {
        let curable = |error: &Diagnostic| {
            CURED_ON_DISK
                .iter()
                .any(|code| error.code.starts_with(code))
        };
        if errors.iter().any(curable) {
            self.shown = messages(errors);
        } else {
            (self.shown, self.tried) = (Vec::new(), None);
        }
    }

    /// Whether a round would now have something new to say.
    pub fn is_worthwhile(&mut self) -> bool {
        let Some(request) = self.request.as_ref().filter(|_| !self.shown.is_empty()) else {
            return false;
        };
        let loaded = mcspec_resolver::load(request, &mut Sources::default(), &Silent);
        let now = messages(&loaded.err().unwrap_or_default());
        let is_news = now != self.shown && self.tried.as_ref() != Some(&now);
        self.tried = Some(now);
        is_news
    }
}

fn messages(errors: &[Diagnostic]) -> Vec<String> {
    errors.iter().map(|error| error.message.clone()).collect()
}
