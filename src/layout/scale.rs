//! From cells to points. Each row and column gets the room that its captions and boxes need.

use super::geometry::{Point, Rect};
use super::nest::Arrangement;
use super::text::{Caption, LINE};
use super::{Layout, RADIUS};

/// The least room on each side of a place or a transition: `[axis][before, after]`.
const ROOM: [[f64; 2]; 2] = [[40.0, 40.0], [RADIUS + 7.0, RADIUS + LINE + 5.0]];
/// The same in any row or column.
const EMPTY: f64 = 26.0;
/// What each layer of boxes adds. The title stands at the top.
const PADDING: [[f64; 2]; 2] = [[7.0, 7.0], [LINE + 5.0, 7.0]];
/// Between a box and what lies outside it.
const GAP: f64 = 4.0;
/// Between two rows or columns of a dense net.
const AIR: f64 = 20.0;
const MARGIN: f64 = 20.0;

/// A row or a column.
#[derive(Clone)]
struct Track {
    room: [f64; 2],
    layers: [usize; 2],
    centre: f64,
}

/// What a place or a transition needs around its centre, with its caption below it.
pub fn room(caption: &Caption) -> Rect {
    let half = (caption.size.x / 2.0 + 3.0).max(ROOM[0][0]);
    let below = (RADIUS + caption.size.y + 5.0).max(ROOM[1][1]);
    Rect {
        min: Point::new(-half, -ROOM[1][0]),
        max: Point::new(half, below),
    }
}

pub fn to_points(arrangement: &Arrangement, rooms: &[Rect]) -> Layout {
    let Arrangement {
        cells,
        blocks,
        size,
        dense,
    } = arrangement;
    let [columns, rows] = [0, 1].map(|axis| {
        let track = Track {
            room: [EMPTY; 2],
            layers: [0; 2],
            centre: 0.0,
        };
        let mut tracks = vec![track; size[axis] as usize];
        for (cell, Rect { min, max }) in cells.iter().zip(rooms) {
            let needs = [[-min.x, max.x], [-min.y, max.y]][axis];
            let room = &mut tracks[cell[axis] as usize].room;
            *room = [0, 1].map(|side| room[side].max(needs[side].ceil()));
        }
        for block in blocks {
            for (side, cell) in [block.first, block.last].into_iter().enumerate() {
                let layers = &mut tracks[cell[axis] as usize].layers[side];
                *layers = block.layers.max(*layers);
            }
        }
        let mut end = MARGIN;
        for track in &mut tracks {
            let extent = [0, 1].map(|side| track.extent(axis, side, track.layers[side]));
            track.centre = end + extent[0] + if *dense { AIR } else { 0.0 };
            end = track.centre + extent[1];
        }
        tracks
    });
    let tracks = |[x, y]: [i32; 2]| (&columns[x as usize], &rows[y as usize]);
    let centres = cells.iter().map(|&cell| tracks(cell));
    let frames = blocks.iter().map(|block| {
        let [min, max] =
            [(block.first, 0, -1.0), (block.last, 1, 1.0)].map(|(cell, side, sign)| {
                let edge = |track: &Track, axis| {
                    track.centre + sign * (track.extent(axis, side, block.layers) - GAP)
                };
                Point::new(edge(tracks(cell).0, 0), edge(tracks(cell).1, 1))
            });
        (block.instance, Rect { min, max })
    });
    Layout {
        centres: centres
            .map(|(x, y)| Point::new(x.centre, y.centre))
            .collect(),
        frames: frames.collect(),
    }
}

impl Track {
    fn extent(&self, axis: usize, side: usize, layers: usize) -> f64 {
        self.room[side] + layers as f64 * PADDING[axis][side]
    }
}
