//! Photos as phones save them, made fit for a test report: upright, small and without metadata.

use std::io::Cursor;
use std::path::Path;
use std::sync::Arc;

use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageDecoder, ImageReader, ImageResult, RgbImage};

use crate::support::input::FileError;

/// About 400 dpi at the size that a photo is printed in.
const LONGEST_SIDE: u32 = 1400;
const JPEG_QUALITY: u8 = 82;

/// A JPEG that was encoded afresh, so no location or other metadata is left in it.
#[derive(Clone)]
pub(crate) struct Picture {
    pub(crate) jpeg: Arc<[u8]>,
    pub(crate) width: u32,
    pub(crate) height: u32,
}

impl Picture {
    pub(crate) fn load(path: &Path) -> Result<Picture, FileError> {
        let bytes = std::fs::read(path).map_err(|error| FileError::unreadable(path, &error))?;
        Picture::from_bytes(&path.display().to_string(), &bytes)
    }

    /// `name` is what an error calls the picture.
    pub(crate) fn from_bytes(name: &str, bytes: &[u8]) -> Result<Picture, FileError> {
        // Phones often keep the name .jpg on such a file, so the content decides.
        if bytes.get(4..8) == Some(b"ftyp") {
            let advice = "export it as JPEG, or on an iPhone choose Settings > Camera > Formats > Most Compatible";
            return Err(FileError::new(name, format!("is a HEIC or AVIF picture, which cannot be embedded; {advice}")));
        }
        if is_cut_jpeg(bytes) {
            return Err(FileError::new(name, "is a JPEG that is cut short; copy it again from the camera"));
        }
        Picture::convert(bytes).map_err(|error| {
            FileError::new(
                name,
                format!("is not a readable JPEG or PNG ({}); save it again as one", error.to_string().trim()),
            )
        })
    }

    /// The width divided by the height.
    pub(crate) fn aspect(&self) -> f32 {
        self.width as f32 / self.height as f32
    }

    fn convert(bytes: &[u8]) -> ImageResult<Picture> {
        let mut decoder = ImageReader::new(Cursor::new(bytes)).with_guessed_format()?.into_decoder()?;
        // Room for 200 megapixels, and a clear error for a header that claims far more.
        let mut limits = image::Limits::no_limits();
        limits.max_alloc = Some(1 << 30);
        limits.reserve(decoder.total_bytes())?;
        let orientation = decoder.orientation()?;
        let mut image = DynamicImage::from_decoder(decoder)?;
        if image.width().max(image.height()) > LONGEST_SIDE {
            image = image.thumbnail(LONGEST_SIDE, LONGEST_SIDE);
        }
        image.apply_orientation(orientation);
        let pixels = on_white(image);
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY).encode_image(&pixels)?;
        Ok(Picture { jpeg: jpeg.into(), width: pixels.width(), height: pixels.height() })
    }
}

/// The decoder would fill the missing part with grey. A thumbnail has an end marker too, so segments are skipped.
fn is_cut_jpeg(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xDA;
    let Some(mut rest) = bytes.strip_prefix(b"\xFF\xD8") else {
        return false;
    };
    while let [0xFF, marker, high, low, ..] = *rest
        && marker != START_OF_SCAN
        && marker != 0xFF
    {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    !rest.windows(2).any(|pair| pair == b"\xFF\xD9")
}

fn on_white(image: DynamicImage) -> RgbImage {
    if !image.color().has_alpha() {
        return image.into_rgb8();
    }
    let rgba = image.into_rgba8();
    RgbImage::from_fn(rgba.width(), rgba.height(), |x, y| {
        let [red, green, blue, alpha] = rgba[(x, y)].0.map(u16::from);
        [red, green, blue].map(|value| (value * alpha / 255 + 255 - alpha) as u8).into()
    })
}
