//! Time against depth, as an SVG.

const COLORS: [&str; 4] = ["#1a7f5a", "#1f5fbf", "#c2691d", "#b02a48"];

pub fn svg(lines: &[(&str, Vec<(u32, f64)>)], adapter: &str) -> String {
    let x = |depth: u32| 70.0 + f64::from(depth - 14) * 29.0;
    let y = |seconds: f64| 370.0 - (seconds.log10() + 1.5) * 90.0;
    let text =
        |x: f64, y: f64, style: &str, words: &str| format!("<text x='{x:.0}' y='{y:.0}' {style}>{words}</text>\n");
    let mut svg = "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 720 430' font-family='sans-serif' font-size='13' fill='#333'>\n\
                   <rect width='720' height='430' fill='#fff'/>\n"
        .to_owned();
    svg += &text(70.0, 22.0, "font-weight='bold'", "canopy at 3840x2160: whole process, PNG written");
    svg += &text(70.0, 40.0, "font-size='11'", &adapter.replace(['<', '&'], " "));
    for seconds in [0.1, 1.0, 10.0, 100.0] {
        svg += &format!("<path d='M70 {:.1}H{}' stroke='#ddd'/>\n", y(seconds), x(32));
        svg += &text(62.0, y(seconds) + 4.0, "text-anchor='end'", &format!("{seconds} s"));
    }
    svg.extend((14..=32).step_by(2).map(|depth| text(x(depth), 392.0, "text-anchor='middle'", &depth.to_string())));
    svg += &text(x(23), 415.0, "text-anchor='middle'", "depth (each step doubles the segments)");
    for ((name, points), color) in lines.iter().zip(COLORS) {
        let places: Vec<String> =
            points.iter().map(|(depth, seconds)| format!("{},{:.1}", x(*depth), y(*seconds))).collect();
        svg += &format!(
            "<polyline points='{}' fill='none' stroke='{color}' stroke-width='2.5' stroke-linejoin='round'/>\n",
            places.join(" ")
        );
        svg.extend(
            points
                .last()
                .map(|(depth, seconds)| text(x(*depth) + 8.0, y(*seconds) + 4.0, &format!("fill='{color}'"), name)),
        );
    }
    svg + "</svg>\n"
}
