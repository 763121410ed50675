//! Draws QR codes, so that the widget need not.

use std::fmt::Write;

use qrcodegen::{QrCode, QrCodeEcc, QrSegment, Version};
use shared::payer::Qr;

use super::caption::{self, Caption};

/// The light border that a scanner needs, in modules.
const QUIET_ZONE: i32 = 4;
const PIXELS_PER_MODULE: usize = 8;

/// Of a picture that has words in place of a code, in pixels.
const NOTICE_SIDE: u32 = 264;

pub struct QrImage(QrCode);

/// What the address of a code shows.
pub enum Picture {
    Code(QrImage),
    /// Why there is no code any more, in our own words. A mail may show it long after it was sent.
    Notice([&'static str; 2]),
}

impl Picture {
    pub fn svg(&self) -> String {
        let sentences = match self {
            Self::Code(code) => return code.svg(),
            Self::Notice(sentences) => sentences,
        };
        let (side, lines) = (NOTICE_SIDE, caption::wrapped(sentences, NOTICE_SIDE));
        let mut text = String::new();
        let top = caption::top_of_centred(&lines, side);
        for (line, number) in lines.iter().zip(1..) {
            let y = top + caption::baseline(number);
            // Writing to a string cannot fail.
            let _ = write!(text, r#"<text x="50%" y="{y}">{line}</text>"#);
        }
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {side} {side}" font-family="sans-serif" font-size="17" text-anchor="middle"><rect width="{side}" height="{side}" fill="#fff"/>{text}</svg>"##
        )
    }

    /// The lines of the caption go below a code.
    pub fn png(&self, caption: &[String]) -> Result<Vec<u8>, png::EncodingError> {
        match self {
            Self::Code(code) => code.png(caption),
            Self::Notice(sentences) => {
                let lines = caption::wrapped(sentences, NOTICE_SIDE);
                let square = Caption::centred(&lines, NOTICE_SIDE);
                encode(&square.pixels, NOTICE_SIDE, NOTICE_SIDE)
            }
        }
    }
}

/// From rows of one bit a pixel.
fn encode(pixels: &[u8], width: u32, height: u32) -> Result<Vec<u8>, png::EncodingError> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_depth(png::BitDepth::One);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(file)
}

impl QrImage {
    /// With error correction M and no higher, as the EPC requires.
    pub fn of(payload: &str) -> Option<Self> {
        let segments = QrSegment::make_segments(payload);
        let (level, raise_level) = (QrCodeEcc::Medium, false);
        let code = QrCode::encode_segments_advanced(
            &segments,
            level,
            Version::MIN,
            Version::MAX,
            None,
            raise_level,
        );
        code.ok().map(Self)
    }

    fn size(&self) -> i32 {
        self.0.size() + 2 * QUIET_ZONE
    }

    fn is_dark(&self, x: i32, y: i32) -> bool {
        self.0.get_module(x - QUIET_ZONE, y - QUIET_ZONE)
    }

    /// One rectangle for each run of dark modules in a row.
    pub fn outline(&self) -> Qr {
        let mut path = String::new();
        for y in 0..self.size() {
            for x in (0..self.size()).filter(|x| self.is_dark(*x, y) && !self.is_dark(x - 1, y)) {
                let run = (x..self.size()).take_while(|x| self.is_dark(*x, y)).count();
                // Writing to a string cannot fail.
                let _ = write!(path, "M{x} {y}h{run}v1h-{run}z");
            }
        }
        Qr {
            size: self.size().unsigned_abs(),
            path,
        }
    }

    fn svg(&self) -> String {
        let Qr { size, path } = self.outline();
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {size} {size}" shape-rendering="crispEdges"><rect width="{size}" height="{size}" fill="#fff"/><path d="{path}"/></svg>"##
        )
    }

    /// Banks' apps read a code from the photo gallery, which takes no SVG.
    fn png(&self, caption: &[String]) -> Result<Vec<u8>, png::EncodingError> {
        // At one bit a pixel and eight pixels a module, each module is one byte of a row.
        let row = |y| (0..self.size()).map(move |x| if self.is_dark(x, y) { 0 } else { u8::MAX });
        let rows = (0..self.size()).flat_map(|y| std::iter::repeat_n(y, PIXELS_PER_MODULE));
        let mut pixels: Vec<u8> = rows.flat_map(row).collect();
        let side = self.size().unsigned_abs() * u8::BITS;
        let caption = Caption::draw(caption, side);
        pixels.extend(&caption.pixels);
        encode(&pixels, side, side + caption.height)
    }
}
