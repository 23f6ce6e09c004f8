//! Gives the stage the shadow rays of an engine: its shapes as 3,986 triangles, in a `RaySet`.

use std::error::Error;
use std::f32::consts::{PI, TAU};

use glam::{Mat4, Vec2, Vec3};
use triqmc::gpu::RayTable;
use triqmc::rays::{InstanceId, RayError, RayMaterial, RayMesh, RayOptions, RaySet};

use crate::helpers::{self, TEXTURE};
use crate::stage::{self, Stage};

pub struct Triangles {
    set: RaySet,
    table: RayTable,
    balls: Vec<InstanceId>,
}

impl Triangles {
    /// Replaces the stage's `is_visible`, and binds the ray table after its G-buffer.
    pub fn new(stage: &mut Stage) -> Result<Self, Box<dyn Error>> {
        let mut set = RaySet::new(RayOptions::default());
        let mut place = |corners: Vec<Vec3>, count| -> Result<Vec<_>, RayError> {
            let triangles = (0..corners.len() as u32 / 3).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]);
            let mesh =
                set.add_mesh(&RayMesh::new(corners.iter().map(Vec3::to_array), triangles)?)?;
            let unmoved = Mat4::IDENTITY.to_cols_array_2d();
            (0..count).map(|_| set.add_instance(mesh, unmoved, RayMaterial::default())).collect()
        };
        place(floor_and_pillars(), 1)?;
        let balls = place(ball(), 4)?;
        set.commit();
        let table = RayTable::new(&stage.device, &stage.queue, &set)?;

        let types = [TEXTURE, TEXTURE, RayTable::BINDING_TYPE];
        stage.layouts[2] = helpers::layout(&stage.device, wgpu::ShaderStages::COMPUTE, &types);
        let wgpu::BindingResource::TextureView(view) = table.binding() else { unreachable!() };
        let [positions, normals] = &stage.surfaces;
        stage.groups[2] =
            helpers::bind(&stage.device, &stage.layouts[2], None, &[positions, normals, view]);
        let rays = set.wgsl() + &table.wgsl(2, 2) + include_str!("triangles.wgsl");
        stage.wgsl = stage.wgsl.replace("fn is_visible(", "fn unused(") + &rays;
        Ok(Self { set, table, balls })
    }

    /// Moves the balls to the stage's present moment.
    pub fn update(&mut self, stage: &Stage) -> Result<(), Box<dyn Error>> {
        for (&id, ball) in self.balls.iter().zip(stage::balls(stage.seconds)) {
            let transform =
                Mat4::from_translation(ball.truncate()) * Mat4::from_scale(Vec3::splat(ball.w));
            self.set.set_transform(id, transform.to_cols_array_2d())?;
        }
        let changed = self.set.commit();
        let has_grown = self.table.update(&stage.device, &stage.queue, &self.set, &changed)?;
        assert!(!has_grown, "moving an instance takes no room");
        Ok(())
    }
}

fn ball() -> Vec<Vec3> {
    let surface = |at: Vec2| {
        let (around, up) = (Vec2::from_angle(TAU * at.x), Vec2::from_angle(PI * at.y));
        let ring = around * up.y.max(0.0);
        Vec3::new(ring.x, up.x, ring.y)
    };
    grid([32, 16], surface).collect()
}

/// As in `trace` of `stage.wgsl`.
fn floor_and_pillars() -> Vec<Vec3> {
    let places = (0..6).map(|step| step as f32).flat_map(|step| {
        [Vec3::new(step - 1.2, 0.8, -2.4), Vec3::new(0.9 * step - 5.8, 0.8, 3.0 + 0.35 * step)]
    });
    let pillars = places.flat_map(|middle| (0..6).map(move |face| (middle, face)));
    let pillars = pillars.flat_map(|(middle, face)| {
        let [out, across, up] = [0, 1, 2].map(|k| Vec3::AXES[(face + k) % 3]);
        let out = if face < 3 { out } else { -out };
        grid([1, 1], move |at| {
            let on_cube = out + (2.0 * at.x - 1.0) * across + (2.0 * at.y - 1.0) * up;
            middle + Vec3::new(0.14, 0.8, 0.14) * on_cube
        })
    });
    let floor = grid([1, 1], |at| 200.0 * Vec3::new(at.x - 0.5, 0.0, at.y - 0.5));
    pillars.chain(floor).collect()
}

/// The corners of the triangles of a grid over [0, 1]², less those that `surface` collapses.
fn grid([across, up]: [u32; 2], surface: impl Fn(Vec2) -> Vec3) -> impl Iterator<Item = Vec3> {
    let cells = (0..across * up).map(move |n| Vec2::new((n % across) as f32, (n / across) as f32));
    let halves = [[Vec2::ZERO, Vec2::X, Vec2::ONE], [Vec2::ZERO, Vec2::ONE, Vec2::Y]];
    let size = Vec2::new(across as f32, up as f32);
    cells
        .flat_map(move |cell| halves.map(|half| half.map(|corner| surface((cell + corner) / size))))
        .filter(|[a, b, c]| a != b && b != c && c != a)
        .flatten()
}
