//! The results as JUnit XML: a suite for each model, and a case for each property.

use super::human;
use anstream::adapter::strip_str;
use camino::Utf8Path;
use mcspec_build::Answer;
use mcspec_syntax::{Colors, Diagnostic, Sources, render};
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use std::time::Duration;
use std::{fs, io};

/// Errors make a suite of their own, so that a run that checked nothing never looks green.
pub fn write(
    path: &Utf8Path,
    answers: &[Answer],
    errors: &[Diagnostic],
    elapsed: Duration,
    sources: &Sources,
) -> io::Result<()> {
    let mut report = Report::new("mcspec");
    report.set_time(elapsed);
    for model in answers.chunk_by(|a, b| (&a.package, &a.model) == (&b.package, &b.model)) {
        let mut suite = TestSuite::new(&model[0].model);
        suite.add_property(("package", model[0].package.as_str()));
        suite.add_test_cases(model.iter().map(|answer| case(answer, sources)));
        report.add_test_suite(suite);
    }
    if !errors.is_empty() {
        let mut suite = TestSuite::new("build");
        suite.add_test_cases(errors.iter().map(|error| {
            let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
            status.set_message(&error.message).set_description(render(
                error,
                sources,
                Colors::Plain,
            ));
            TestCase::new(&error.code, status)
        }));
        report.add_test_suite(suite);
    }
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::write(path, report.to_string().map_err(io::Error::other)?)
}

fn case(answer: &Answer, sources: &Sources) -> TestCase {
    let mut status = TestCaseStatus::success();
    if answer.failed() {
        status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        let details = strip_str(&human::details(answer, sources)).to_string();
        status
            .set_message(human::headline(answer))
            .set_description(details);
    } else if answer.is_unknown() {
        status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status
            .set_type("unknown")
            .set_message(human::why_unknown(answer));
    }
    let mut case = TestCase::new(&answer.name, status);
    case.set_classname(&answer.model).set_time(answer.elapsed);
    case
}
