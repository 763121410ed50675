//! The words under a saved QR code, by which a payer finds it among their pictures, and those in
//! place of a code that is spent.

use std::convert::Infallible;

use embedded_graphics::mono_font::{MonoTextStyle, iso_8859_2::FONT_10X20};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Alignment, Text};

const LINE_HEIGHT: u32 = 26;

/// Rows of one bit a pixel, black on white.
pub(super) struct Caption {
    pub pixels: Vec<u8>,
    pub height: u32,
    width: u32,
}

impl Caption {
    /// `width` is a multiple of eight. A line that is longer is cut.
    pub fn draw(lines: &[String], width: u32) -> Self {
        let count = u32::try_from(lines.len()).unwrap_or_default();
        let height = (count + u32::from(count > 0)) * LINE_HEIGHT;
        Self::of_size(lines, (width, height), 0)
    }

    /// The same in the middle of a square.
    pub fn centred(lines: &[String], side: u32) -> Self {
        Self::of_size(lines, (side, side), top_of_centred(lines, side))
    }

    fn of_size(lines: &[String], (width, height): (u32, u32), top: u32) -> Self {
        let pixels = vec![u8::MAX; (width / u8::BITS * height) as usize];
        let mut caption = Self {
            pixels,
            height,
            width,
        };
        let style = MonoTextStyle::new(&FONT_10X20, BinaryColor::On);
        for (line, number) in lines.iter().zip(1..) {
            let line: String = line.chars().take(fitting(width)).collect();
            let centre = Point::zero() + Size::new(width / 2, top + baseline(number));
            let Ok(_) =
                Text::with_alignment(&line, centre, style, Alignment::Center).draw(&mut caption);
        }
        caption
    }
}

/// How many letters fit on a line.
const fn fitting(width: u32) -> usize {
    (width / FONT_10X20.character_size.width).saturating_sub(2) as usize
}

/// Of the line with this number, counted from 1.
pub(super) const fn baseline(number: u32) -> u32 {
    number * LINE_HEIGHT - 8
}

pub(super) fn top_of_centred(lines: &[String], side: u32) -> u32 {
    let count = u32::try_from(lines.len()).unwrap_or_default();
    side.saturating_sub(count * LINE_HEIGHT) / 2
}

/// Each sentence on lines of its own, broken between words.
pub(super) fn wrapped(sentences: &[&str], width: u32) -> Vec<String> {
    let mut lines = Vec::new();
    for sentence in sentences {
        let mut line = String::new();
        for word in sentence.split(' ') {
            if line.chars().count() + word.chars().count() > fitting(width) {
                lines.push(std::mem::take(&mut line));
            }
            line.extend([word, " "]);
        }
        lines.push(line);
    }
    lines.iter().map(|it| it.trim_end().to_owned()).collect()
}

impl OriginDimensions for Caption {
    fn size(&self) -> Size {
        Size::new(self.width, self.height)
    }
}

impl DrawTarget for Caption {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(
        &mut self,
        pixels: I,
    ) -> Result<(), Infallible> {
        for Pixel(point, _) in pixels {
            let bit = point.y.unsigned_abs() * self.width + point.x.unsigned_abs();
            if let Some(byte) = self.pixels.get_mut((bit / u8::BITS) as usize) {
                *byte &= !(0x80 >> (bit % u8::BITS));
            }
        }
        Ok(())
    }
}
