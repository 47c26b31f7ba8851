//! The other files that a script brings in: Python's imports, and R's `source`.

use super::tokens::Token::{self, EndOfStatement, Mark, Template, Text, Word};

pub struct Import {
    pub target: Target,
    /// Whether the statement is sure to be reached.
    pub is_sure: bool,
}

#[derive(Debug, PartialEq)]
pub enum Target {
    /// `from ..name import members`, with the dots as `levels_up`. A member may be a module too.
    Module { levels_up: usize, name: String, members: Vec<String> },
    /// A path from the working directory.
    File(String),
    /// A module or a file whose name is known only when the code runs.
    Computed,
    /// A folder that the code may have added to Python's path.
    SearchFolder(String),
}

/// What the statement or the call that starts after `before` brings in.
pub fn in_python(before: &[Token], rest: &[Token]) -> Vec<Target> {
    let starts_statement = matches!(before.last(), None | Some(EndOfStatement | Mark(b';' | b':')));
    match rest {
        [Word("import"), names @ ..] if starts_statement => {
            listed_names(names).map(|name| module(0, name, Vec::new())).collect()
        }
        [Word("from"), origin @ ..] if starts_statement => from_import(origin).into_iter().collect(),
        [Word("importlib.import_module" | "import_module" | "__import__"), Mark(b'('), argument @ ..] => match argument
        {
            [Text(name), Mark(b')'), ..] => vec![module(0, name, Vec::new())],
            _ => vec![Target::Computed],
        },
        [Word("sys.path.insert" | "sys.path.append"), arguments @ ..] => {
            let texts =
                statement(arguments).filter_map(|token| if let Text(text) = token { Some(*text) } else { None });
            // A path that is computed is most often the folder above the script's.
            texts.chain([".."]).map(|folder| Target::SearchFolder(folder.to_owned())).collect()
        }
        _ => Vec::new(),
    }
}

pub fn in_r(rest: &[Token]) -> Vec<Target> {
    match rest {
        [Word("source"), Mark(b'('), Text(path), Mark(b')' | b','), ..] => vec![Target::File((*path).to_owned())],
        [Word("source"), Mark(b'('), Word(_) | Text(_) | Template(_), ..] => vec![Target::Computed],
        _ => Vec::new(),
    }
}

fn from_import(origin: &[Token]) -> Option<Target> {
    let levels_up = origin.iter().take_while(|token| **token == Mark(b'.')).count();
    let (name, members) = match &origin[levels_up..] {
        [Word("import"), members @ ..] => ("", members),
        [Word(name), Word("import"), members @ ..] => (*name, members),
        _ => return None,
    };
    Some(module(levels_up, name, listed_names(members).map(str::to_owned).collect()))
}

fn module(levels_up: usize, name: &str, members: Vec<String>) -> Target {
    Target::Module { levels_up, name: name.to_owned(), members }
}

/// The names in `a, b as c`, with or without brackets.
fn listed_names<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = &'a str> {
    let previous = [&EndOfStatement].into_iter().chain(tokens);
    statement(tokens).zip(previous).filter_map(|pair| match pair {
        (Word(name), EndOfStatement | Mark(b',' | b'(')) => Some(*name),
        _ => None,
    })
}

/// A statement ends where the next import starts, so that no text makes the search quadratic.
fn statement<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t Token<'a>> {
    let ends = |token: &Token| {
        matches!(token, EndOfStatement | Mark(b';' | b':') | Word("sys.path.insert" | "sys.path.append"))
    };
    tokens.iter().take_while(move |token| !ends(token))
}

#[cfg(test)]
mod tests {
    use super::{Target, module};
    use crate::spark::language::Language;

    fn targets(text: &str, language: Language) -> Vec<Target> {
        crate::spark::script::read(text, language).imports.into_iter().map(|import| import.target).collect()
    }

    #[test]
    fn every_form_of_an_import_is_read() {
        let members = |names: &[&str]| names.iter().map(|name| name.to_string()).collect();
        for (text, expected) in [
            ("import a.b as c, d; x = 1", vec![module(0, "a.b", vec![]), module(0, "d", vec![])]),
            ("from ..a import (\r\n  b as c,  # so\r\n  d,\r\n)\r\n", vec![module(2, "a", members(&["b", "d"]))]),
            ("try: from . import \\\n  a", vec![module(1, "", members(&["a"]))]),
            ("\u{feff}from a import *", vec![module(0, "a", vec![])]),
            (
                "importlib.import_module('a.b'); __import__('jobs.' + name)",
                vec![module(0, "a.b", vec![]), Target::Computed],
            ),
            ("# import a\n'''\nimport b\n'''\nyield from c\nraise E from d # import", vec![]),
        ] {
            assert_eq!(targets(text, Language::Python), expected, "{text}");
        }
        assert_eq!(
            targets("source('R/a.R', local = TRUE)\nsource(file.path(x))", Language::R),
            [Target::File("R/a.R".into()), Target::Computed]
        );
    }
}
