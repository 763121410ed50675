//! Takes the upper halves of three code pages from `encoding_rs`. Its decoder serves every encoding
//! through one enum, so calling it at run time would bring the CJK tables into the Worker.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    let upper_half: Vec<u8> = (0x80..=0xff).collect();
    let mut source = String::new();
    for (name, encoding) in [
        ("WINDOWS_1250", encoding_rs::WINDOWS_1250),
        ("WINDOWS_1252", encoding_rs::WINDOWS_1252),
        ("ISO_8859_2", encoding_rs::ISO_8859_2),
    ] {
        let (text, _) = encoding.decode_without_bom_handling(&upper_half);
        let table: Vec<char> = text.chars().collect();
        writeln!(source, "static {name}: CodePage = {table:?};")?;
    }
    let path = Path::new(&std::env::var("OUT_DIR")?).join("code_pages.rs");
    std::fs::write(path, source)?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
