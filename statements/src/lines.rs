//! Line numbers, whether lines end in CRLF, LF or CR.

/// Finds the lines of rising offsets in one pass over the text.
#[derive(Clone)]
pub(crate) struct LineCounter<'a> {
    text: &'a [u8],
    offset: usize,
    line: usize,
}

impl<'a> LineCounter<'a> {
    pub const fn new(text: &'a [u8]) -> Self {
        Self {
            text,
            offset: 0,
            line: 1,
        }
    }

    pub fn line_at(&mut self, offset: usize) -> usize {
        while self.offset < offset.min(self.text.len()) {
            let byte = self.text.get(self.offset);
            self.offset += 1;
            let is_lone_return = byte == Some(&b'\r') && self.text.get(self.offset) != Some(&b'\n');
            self.line += usize::from(byte == Some(&b'\n') || is_lone_return);
        }
        self.line
    }
}

pub(crate) fn last_line(text: &[u8]) -> usize {
    LineCounter::new(text).line_at(text.len())
}
