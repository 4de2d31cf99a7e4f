//! The panel's colours and sizes.

use egui::{Color32, CornerRadius, FontId, Frame, Shadow, Stroke, TextStyle, vec2};

pub const ACCENT: Color32 = Color32::from_rgb(150, 208, 160);
pub const BRIGHT: Color32 = Color32::from_rgb(236, 240, 245);
pub const DIM: Color32 = Color32::from_rgb(144, 154, 170);
pub const ERROR: Color32 = Color32::from_rgb(255, 154, 140);
const TEXT: Color32 = Color32::from_rgb(208, 215, 225);
const CARD: Color32 = Color32::from_rgb(19, 23, 31);
const EDGE: Color32 = Color32::from_rgb(46, 54, 68);

pub fn apply(context: &egui::Context) {
    context.set_theme(egui::Theme::Dark);
    context.all_styles_mut(|style| {
        let fonts = [(TextStyle::Heading, 19.0), (TextStyle::Body, 13.0), (TextStyle::Button, 13.0)];
        style.text_styles.extend(fonts.map(|(text, size)| (text, FontId::proportional(size))));
        style.text_styles.insert(TextStyle::Small, FontId::proportional(11.0));
        style.text_styles.insert(TextStyle::Monospace, FontId::monospace(11.5));
        (style.interaction.selectable_labels, style.animation_time) = (false, 0.0);
        let spacing = &mut style.spacing;
        (spacing.item_spacing, spacing.button_padding) = (vec2(5.0, 5.0), vec2(7.0, 2.0));
        (spacing.interact_size, spacing.indent) = (vec2(30.0, 21.0), 14.0);
        (spacing.combo_height, spacing.tooltip_width, spacing.slider_rail_height) = (560.0, 300.0, 4.0);

        let visuals = &mut style.visuals;
        (visuals.window_fill, visuals.window_stroke) = (CARD, Stroke::new(1.0, EDGE));
        // Shadows would cost a software adapter frames, and a blinking cursor the idle window its sleep.
        (visuals.window_shadow, visuals.popup_shadow, visuals.text_cursor.blink) = (Shadow::NONE, Shadow::NONE, false);
        (visuals.extreme_bg_color, visuals.weak_text_color) = (Color32::from_rgb(9, 12, 17), Some(DIM));
        (visuals.selection.bg_fill, visuals.selection.stroke) =
            (Color32::from_rgb(52, 108, 78), Stroke::new(1.0, BRIGHT));
        (visuals.slider_trailing_fill, visuals.indent_has_left_vline) = (true, false);
        visuals.handle_shape = egui::style::HandleShape::Rect { aspect_ratio: 0.45 };
        let widgets = &mut visuals.widgets;
        (widgets.noninteractive.fg_stroke.color, widgets.noninteractive.bg_stroke.color) = (TEXT, EDGE);
        for (widget, fill, text) in [
            (&mut widgets.inactive, Color32::from_rgb(38, 45, 58), TEXT),
            (&mut widgets.hovered, Color32::from_rgb(54, 64, 82), BRIGHT),
            (&mut widgets.active, Color32::from_rgb(66, 80, 102), BRIGHT),
            (&mut widgets.open, Color32::from_rgb(54, 64, 82), BRIGHT),
        ] {
            (widget.bg_fill, widget.weak_bg_fill, widget.fg_stroke.color) = (fill, fill, text);
            (widget.corner_radius, widget.expansion) = (CornerRadius::same(4), 0.0);
        }
    });
}

/// The ground of everything that floats over the picture.
pub fn card() -> Frame {
    Frame::new().fill(CARD).stroke(Stroke::new(1.0, EDGE)).corner_radius(9).inner_margin(12)
}
