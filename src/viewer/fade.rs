//! The picture in the window. A settled one fades in over the last draft.

use std::time::{Duration, Instant};

const FADE: Duration = Duration::from_millis(300);

pub(super) struct Fade<T> {
    latest: Option<T>,
    /// What it is fading in over, and since when.
    under: Option<(T, Instant)>,
}

impl<T> Default for Fade<T> {
    fn default() -> Self {
        Self { latest: None, under: None }
    }
}

impl<T> Fade<T> {
    pub fn show(&mut self, picture: T, fades: bool, now: Instant) {
        self.under = self.latest.replace(picture).filter(|_| fades).map(|earlier| (earlier, now));
    }

    pub fn latest(&self) -> Option<&T> {
        self.latest.as_ref()
    }

    /// Whether the latest picture has yet to be painted alone.
    pub fn is_fading(&self) -> bool {
        self.under.is_some()
    }

    /// Comes before painting.
    pub fn advance(&mut self, now: Instant) {
        self.under.take_if(|(_, since)| now.duration_since(*since) >= FADE);
    }

    /// What to paint, from the lowest, each with its opacity.
    pub fn layers(&self, now: Instant) -> impl Iterator<Item = (&T, f32)> {
        let part =
            self.under.as_ref().map_or(1.0, |(_, since)| now.duration_since(*since).div_duration_f32(FADE).min(1.0));
        let under = self.under.iter().map(|(picture, _)| (picture, 1.0));
        under.chain(self.latest.iter().map(move |picture| (picture, part * part * (3.0 - 2.0 * part))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_settled_picture_fades_in_and_a_draft_takes_over_at_once() {
        let (mut fade, start) = (Fade::default(), Instant::now());
        let painted = |fade: &mut Fade<char>, after: Duration| {
            fade.advance(start + after);
            fade.layers(start + after).map(|(picture, opacity)| (*picture, opacity)).collect::<Vec<_>>()
        };
        fade.show('a', true, start);
        assert_eq!(painted(&mut fade, Duration::ZERO), [('a', 1.0)]);
        fade.show('b', true, start);
        assert_eq!(painted(&mut fade, Duration::ZERO), [('a', 1.0), ('b', 0.0)]);
        assert_eq!(painted(&mut fade, FADE / 2), [('a', 1.0), ('b', 0.5)]);
        assert!(fade.is_fading() && painted(&mut fade, FADE) == [('b', 1.0)] && !fade.is_fading());
        fade.show('c', true, start);
        fade.show('d', false, start);
        assert_eq!(painted(&mut fade, Duration::ZERO), [('d', 1.0)]);
    }
}
