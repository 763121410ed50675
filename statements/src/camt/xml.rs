//! A cursor over XML. It walks the large elements and reads the small ones whole.

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use crate::lines::LineCounter;
use crate::value::tidy;
use crate::{Cause, Error};

/// These bound the stack and the memory. The schema's deepest element is at about level 15.
const MOST_LEVELS: usize = 40;
const MOST_NAME_BYTES: usize = 100;
const MOST_ELEMENT_BYTES: usize = 1 << 20;

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    reader: quick_xml::Reader<&'a [u8]>,
    lines: LineCounter<'a>,
    length: usize,
    depth: usize,
}

/// An element that the cursor has just entered.
pub(super) struct Tag<'a> {
    start: BytesStart<'a>,
    pub line: usize,
}

impl Tag<'_> {
    /// The name without its prefix. The namespace differs by version, and is not looked at.
    pub fn name(&self) -> &str {
        self.start.local_name().into_inner()
    }
}

/// What may still be read into memory for one entry or one transaction, in bytes.
pub(super) struct Budget(usize);

impl Budget {
    pub const fn new() -> Self {
        Self(MOST_ELEMENT_BYTES)
    }

    fn spend(&mut self, bytes: usize, line: usize) -> Result<(), Error> {
        self.0 = self.0.checked_sub(bytes).ok_or(Cause::Oversized.at(line))?;
        Ok(())
    }
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut reader = quick_xml::Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Self {
            reader,
            lines: LineCounter::new(text.as_bytes()),
            length: text.len(),
            depth: 0,
        }
    }

    pub const fn depth(&self) -> usize {
        self.depth
    }

    /// Enters the next child. `None` means that the cursor has left the parent, or met the end.
    pub fn child(&mut self) -> Result<Option<Tag<'a>>, Error> {
        loop {
            match self.event()? {
                (Event::Start(start), line) => return Ok(Some(Tag { start, line })),
                (Event::End(_) | Event::Eof, _) => return Ok(None),
                _ => {}
            }
        }
    }

    /// Leaves the element that the cursor is in.
    pub fn skip(&mut self) -> Result<(), Error> {
        let depth = self.depth;
        while depth > 0 && self.depth >= depth {
            self.event()?;
        }
        Ok(())
    }

    /// Reads the element that the cursor has just entered.
    pub fn element(&mut self, tag: &Tag<'_>, budget: &mut Budget) -> Result<Element, Error> {
        let malformed = || Cause::Syntax("XML").at(tag.line);
        budget.spend(size_of::<Element>() + tag.start.len(), tag.line)?;
        let mut element = Element::named(tag);
        let currency = tag
            .start
            .try_get_attribute("Ccy")
            .map_err(|_| malformed())?;
        element.currency = currency.map(|it| it.value.trim().to_owned());
        loop {
            let mut buffer = [0; 4];
            let (event, line) = self.event()?;
            let text: &str = match event {
                Event::Start(start) => {
                    let child = self.element(&Tag { start, line }, budget)?;
                    element.children.push(child);
                    continue;
                }
                Event::End(_) | Event::Eof => return Ok(element),
                Event::Text(ref text) => text,
                Event::CData(ref text) => text,
                Event::GeneralRef(ref name) => match name.resolve_char_ref() {
                    Ok(Some(character)) => character.encode_utf8(&mut buffer),
                    _ => resolve_xml_entity(name).ok_or_else(malformed)?,
                },
                _ => continue,
            };
            budget.spend(text.len(), line)?;
            element.text.push_str(text);
        }
    }

    fn event(&mut self) -> Result<(Event<'a>, usize), Error> {
        let line = self.lines.line_at(self.offset());
        let cause = match self.reader.read_event() {
            Ok(Event::DocType(_)) => Cause::Dtd,
            Ok(Event::Eof) if self.depth > 0 => Cause::Cut,
            Ok(Event::Start(start))
                if self.depth >= MOST_LEVELS || start.name().0.len() > MOST_NAME_BYTES =>
            {
                Cause::Oversized
            }
            Ok(event) => {
                match event {
                    Event::Start(_) => self.depth += 1,
                    Event::End(_) => self.depth = self.depth.saturating_sub(1),
                    _ => {}
                }
                return Ok((event, line));
            }
            Err(_) if self.offset() >= self.length => Cause::Cut,
            Err(_) => Cause::Syntax("XML"),
        };
        Err(cause.at(line))
    }

    fn offset(&self) -> usize {
        usize::try_from(self.reader.buffer_position()).unwrap_or(usize::MAX)
    }
}

pub(super) struct Element {
    name: String,
    text: String,
    pub line: usize,
    /// The attribute `Ccy`, which is the only one in the schema.
    pub currency: Option<String>,
    pub children: Vec<Element>,
}

impl Element {
    pub fn named(tag: &Tag<'_>) -> Self {
        Self {
            name: tag.name().to_owned(),
            text: String::new(),
            line: tag.line,
            currency: None,
            children: Vec::new(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |it| it.name == name)
    }

    /// The first element at a path such as `Acct/Id`.
    pub fn at(&self, path: &str) -> Option<&Self> {
        path.split('/')
            .try_fold(self, |parent, name| parent.all(name).next())
    }

    /// The first text at any of the paths, which `|` separates.
    pub fn text(&self, paths: &str) -> Option<String> {
        paths.split('|').find_map(|path| self.at(path)?.own_text())
    }

    pub fn own_text(&self) -> Option<String> {
        tidy(&self.text)
    }
}
