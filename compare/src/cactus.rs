//! Draws how many scripts each contestant solves within each time.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

use crate::race::Race;

/// The foot of the logarithmic time axis, in seconds: about one start of a process.
const SHORTEST: f64 = 0.001;
/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(213, 94, 0),
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];

pub fn draw(race: &Race, title: &str, path: &Path) -> Result<()> {
    let canvas = SVGBackend::new(path, (720, 440)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let longest = race.timeout.as_secs_f64().max(10.0 * SHORTEST);
    let mut chart = ChartBuilder::on(&canvas)
        .caption(title, ("sans-serif", 20))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(64)
        .build_cartesian_2d(0..race.heats.len(), (SHORTEST..longest).log_scale())?;
    chart
        .configure_mesh()
        .max_light_lines(1)
        .label_style(("sans-serif", 15))
        .y_label_formatter(&|seconds| format!("{}", *seconds as f32))
        .x_desc("scripts solved")
        .y_desc("CPU seconds a script")
        .draw()?;
    for (index, contestant) in race.contestants.iter().enumerate() {
        let mut times: Vec<f64> = race.solved(index).map(|heat| heat.runs[index].seconds.max(SHORTEST)).collect();
        times.sort_by(f64::total_cmp);
        let pen = COLOURS[index % COLOURS.len()].stroke_width(2);
        chart
            .draw_series(LineSeries::new((1..).zip(times.iter().copied()), pen))?
            .label(format!("{} ({})", contestant.name, times.len()))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], pen));
    }
    let mut legend = chart.configure_series_labels();
    legend.position(SeriesLabelPosition::UpperLeft).label_font(("sans-serif", 15)).background_style(WHITE).draw()?;
    Ok(canvas.present()?)
}
