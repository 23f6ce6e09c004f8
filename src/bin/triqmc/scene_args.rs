//! The scene and the view of it, as `render`, `frames`, `compare`, `view` and `info` take them.

use std::path::{Path, PathBuf};

use glam::DVec3;
use triqmc::scene::{
    Camera, CameraError, LoadOptions, Projection, Scene, SceneError, SceneErrorKind, Sky,
};

use crate::advice::{Advice, NoLight};
use crate::{Failure, Result, wrong_call};

#[derive(clap::Args, Clone, Debug, Default)]
pub struct SceneArgs {
    #[arg(help = scene_help())]
    scene: Option<PathBuf>,

    /// Add a floor and three triangle lights, for a mesh that has no light
    #[arg(long, help_heading = "Scene")]
    pub studio: bool,
    /// Add that floor without the lights
    #[arg(long, help_heading = "Scene")]
    floor: bool,
    /// Add lights under the ceilings of an interior
    #[arg(long, help_heading = "Scene")]
    pub ceiling_lights: bool,
    /// Leave out the faces of a material; may be repeated
    #[arg(long, help_heading = "Scene", value_name = "MATERIAL", allow_hyphen_values = true)]
    hide: Vec<String>,
    /// Make a material a light of this radiance; may be repeated
    #[arg(long, help_heading = "Scene", value_name = "MATERIAL=R,G,B", value_parser = parse_emit)]
    emit: Vec<(String, [f32; 3])>,
    /// Make every material Lambertian in its base colour
    #[arg(long, help_heading = "Scene")]
    diffuse: bool,

    /// Light from all around: a colour, or a latitude-longitude .exr or .hdr map
    #[arg(long, help_heading = "Sky", value_name = "R,G,B|FILE", allow_hyphen_values = true)]
    pub sky: Option<PathBuf>,
    /// Multiply the sky's radiance [default: 1]
    #[arg(
        long,
        help_heading = "Sky",
        value_name = "X",
        requires = "sky",
        allow_negative_numbers = true
    )]
    sky_strength: Option<f32>,
    /// Turn the map anticlockwise, as seen from above [default: 0]
    #[arg(
        long,
        help_heading = "Sky",
        value_name = "DEGREES",
        requires = "sky",
        allow_negative_numbers = true
    )]
    sky_rotation: Option<f64>,
    /// Where the map's top row goes [default: 0,1,0]
    #[arg(long, help_heading = "Sky", value_name = "X,Y,Z", requires = "sky")]
    #[arg(value_parser = parse_triple, allow_hyphen_values = true)]
    sky_up: Option<[f64; 3]>,

    /// Where the camera stands [default: the file's camera, or else a chosen view]
    #[arg(long, help_heading = "Camera", value_name = "X,Y,Z")]
    #[arg(value_parser = parse_triple, allow_hyphen_values = true)]
    eye: Option<[f64; 3]>,
    /// The point at the centre of the image
    #[arg(long, help_heading = "Camera", value_name = "X,Y,Z")]
    #[arg(value_parser = parse_triple, allow_hyphen_values = true)]
    look_at: Option<[f64; 3]>,
    /// The vertical, for the camera and for an added floor or lights [default: 0,1,0]
    #[arg(long, help_heading = "Camera", value_name = "X,Y,Z")]
    #[arg(value_parser = parse_triple, allow_hyphen_values = true)]
    pub up: Option<[f64; 3]>,
    /// Move the eye round the look-at point: so many degrees to the right, and up
    #[arg(long, help_heading = "Camera", value_name = "RIGHT[,UP]")]
    #[arg(value_parser = parse_orbit, allow_hyphen_values = true)]
    pub orbit: Option<[f64; 2]>,
    /// The vertical field of view [default: the file's, or else 40]
    #[arg(long, help_heading = "Camera", value_name = "DEGREES", allow_negative_numbers = true)]
    fov: Option<f64>,
    /// Take an orthographic view, this many scene units high
    #[arg(long, help_heading = "Camera", value_name = "HEIGHT", allow_negative_numbers = true)]
    #[arg(conflicts_with = "fov")]
    ortho: Option<f64>,
    /// See only what lies between these depths; the second may be inf
    #[arg(long, help_heading = "Camera", value_name = "NEAR,FAR")]
    #[arg(value_parser = parse_clip, allow_hyphen_values = true)]
    clip: Option<[f64; 2]>,
}

/// A scene, and the valid camera to render it with.
pub struct LoadedScene {
    pub scene: Scene,
    pub camera: Camera,
    /// The file's name without its folder, or the built-in scene's name.
    pub name: String,
}

impl SceneArgs {
    /// Loads the scene for an image `aspect` times as wide as high. Its warnings go to stderr, and
    /// so do the flags that repeat the view if it had to be chosen.
    pub fn load(&self, aspect: f64) -> Result<LoadedScene> {
        let scene = self.read(&self.options()?).map_err(|error| self.explain(error, aspect))?;
        for warning in scene.warnings() {
            eprintln!("warning: {warning}");
        }
        let camera = self.camera(&scene, aspect)?;
        if self.chooses_view(&scene) {
            eprintln!(
                "The scene has no camera. To repeat this view: {}",
                camera_flags(&camera, aspect)
            );
        }
        let path = self.path();
        let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned();
        Ok(LoadedScene { scene, camera, name })
    }

    /// With no camera, and no warning printed.
    pub fn load_even_if_dark(&self) -> Result<Scene> {
        let mut options = self.options()?;
        options.allow_dark = true;
        self.read(&options).map_err(|error| self.explain(error, 1.0))
    }

    /// Whether neither the file nor the flags give a camera.
    pub fn chooses_view(&self, scene: &Scene) -> bool {
        scene.camera().is_none() && self.eye.zip(self.look_at).is_none()
    }

    pub fn camera(&self, scene: &Scene, aspect: f64) -> Result<Camera> {
        let given = self.eye.zip(self.look_at).map(|(eye, look_at)| Camera::new(eye, look_at));
        let base = scene.camera().or(given).unwrap_or_else(|| scene.find_camera(aspect));
        let camera = self.adjust(base);
        camera.validate().map_err(wrong_call)?;
        let camera = self.orbit.map_or(camera, |angles| orbit(camera, angles));
        camera.validate().map_err(wrong_call)?;
        Ok(camera)
    }

    /// The same options for another file, less those that belong to one scene.
    #[cfg(feature = "viewer")]
    pub fn for_file(&self, path: &Path) -> Self {
        let Self { studio, floor, diffuse, up, sky_strength, sky_rotation, sky_up, .. } = *self;
        let (scene, sky) = (Some(path.to_owned()), self.sky.clone());
        let lighting =
            Self { studio, floor, sky, sky_strength, sky_rotation, sky_up, ..Self::default() };
        Self { scene, diffuse, up, ..lighting }
    }

    fn path(&self) -> &Path {
        self.scene.as_deref().unwrap_or(Path::new(Scene::DEFAULT_BUILTIN))
    }

    fn read(&self, options: &LoadOptions) -> std::result::Result<Scene, SceneError> {
        let path = self.path();
        let is_builtin = |name: &&str| path == *name && (self.scene.is_none() || !path.is_file());
        match Scene::builtin_names().find(is_builtin) {
            Some(name) => Scene::builtin(name, options),
            None => Scene::load(path, options),
        }
    }

    fn options(&self) -> Result<LoadOptions> {
        self.check_camera_flags().map_err(wrong_call)?;
        let mut options = LoadOptions::default();
        (options.studio, options.floor) = (self.studio, self.floor);
        (options.ceiling_lights, options.diffuse) = (self.ceiling_lights, self.diffuse);
        (options.emit, options.hide) = (self.emit.clone(), self.hide.clone());
        options.sky = self.sky.as_deref().map(|sky| self.sky_options(sky)).transpose()?;
        options.up = self.up;
        Ok(options)
    }

    fn sky_options(&self, color_or_file: &Path) -> Result<Sky> {
        let (mut sky, text) = (Sky::default(), color_or_file.to_string_lossy());
        match parse_color(&text) {
            Some(color) => sky.radiance = color,
            None if text.chars().all(|c| c.is_ascii_digit() || ",.-+ ".contains(c)) => {
                return Err(wrong_call("--sky takes a file, or a colour such as 0.6,0.8,1"));
            }
            None => sky.map = Some(color_or_file.to_owned()),
        }
        sky.radiance = sky.radiance.map(|value| value * self.sky_strength.unwrap_or(1.0));
        (sky.rotation_degrees, sky.up) =
            (self.sky_rotation.unwrap_or(0.0), self.sky_up.unwrap_or(sky.up));
        Ok(sky)
    }

    /// Adds what the user can do about it, in terms of flags.
    fn explain(&self, error: SceneError, aspect: f64) -> Failure {
        let path = error.path();
        let is_bare_name =
            path == self.path() && path.extension().is_none() && path.iter().count() == 1;
        let advice = match error.kind() {
            SceneErrorKind::InvalidOption(reason) => return wrong_call(reason),
            SceneErrorKind::NoLights { .. } => {
                let refusal = self.load_even_if_dark().and_then(|scene| {
                    let camera = self.camera(&scene, aspect)?;
                    let advice = Advice::for_dark_scene(&scene, &camera, aspect, self);
                    Ok(NoLight { cause: error.to_string(), advice }.into())
                });
                return refusal.unwrap_or_else(|failure| failure);
            }
            SceneErrorKind::MissingFile { .. } if error.line().is_some() => {
                "Put it there, or render without its materials with --studio.".to_owned()
            }
            SceneErrorKind::Io(_) if is_bare_name => {
                format!("The built-in scenes are {}.", builtin_list())
            }
            _ => return error.into(),
        };
        format!("{error}\n{advice}").into()
    }

    /// Finds the faults that no scene could mend, before a long load.
    fn check_camera_flags(&self) -> std::result::Result<(), CameraError> {
        let across = DVec3::from(self.up.unwrap_or_default())
            .normalize_or(DVec3::Y)
            .any_orthonormal_vector();
        let (eye, look_at) = match (self.eye, self.look_at) {
            (Some(eye), Some(look_at)) => (eye, look_at),
            (Some(point), None) | (None, Some(point)) => {
                (point, (DVec3::from(point) + across).into())
            }
            (None, None) => ([0.0; 3], across.into()),
        };
        let flags = Self { eye: Some(eye), look_at: Some(look_at), ..self.clone() };
        flags.adjust(Camera::new(eye, look_at)).validate()
    }

    /// Each flag replaces its own part of `camera`.
    fn adjust(&self, mut camera: Camera) -> Camera {
        camera.eye = self.eye.unwrap_or(camera.eye);
        camera.look_at = self.look_at.unwrap_or(camera.look_at);
        if let Some(fov_degrees) = self.fov {
            camera.projection = Projection::Perspective { fov_degrees };
        }
        if let Some(height) = self.ortho {
            camera.projection = Projection::Orthographic { height };
        }
        if self.fov.or(self.ortho).is_some() {
            camera.aspect = None;
        }
        // A file's clipping planes were chosen for its own viewpoint.
        if self.eye.is_some() || self.orbit.is_some() {
            camera.clip = Camera::UNCLIPPED;
        }
        camera.clip = self.clip.unwrap_or(camera.clip);
        // The tilt of a file's camera means nothing to a wholly new view.
        if self.eye.is_some() && self.look_at.is_some() {
            camera.up = DVec3::Y.into();
        }
        camera.up = self.up.unwrap_or(camera.up);
        if self.up.is_none() && camera.validate() == Err(CameraError::UpAlongView) {
            camera.up = [0.0, 0.0, -1.0];
        }
        camera
    }
}

/// The flags that give exactly this camera, in an image `aspect` times as wide as high.
pub fn camera_flags(camera: &Camera, aspect: f64) -> String {
    let camera = camera.fitted(aspect);
    // Adding zero turns -0 into 0.
    let [eye, look_at, up] = [camera.eye, camera.look_at, camera.up]
        .map(|triple| triple.map(|x| (x + 0.0).to_string()).join(","));
    let projection = match camera.projection {
        Projection::Perspective { fov_degrees } => format!(" --fov {fov_degrees}"),
        Projection::Orthographic { height } => format!(" --ortho {height}"),
        _ => String::new(),
    };
    let clip = match camera.clip {
        Camera::UNCLIPPED => String::new(),
        [near, far] => format!(" --clip {near},{far}"),
    };
    format!("--eye {eye} --look-at {look_at} --up {up}{projection}{clip}")
}

/// A turntable about the camera's vertical, which stops a degree short of the poles.
fn orbit(mut camera: Camera, [right, up]: [f64; 2]) -> Camera {
    let (target, vertical) = (DVec3::from(camera.look_at), DVec3::from(camera.up).normalize());
    let offset = DVec3::from(camera.eye) - target;
    let from_pole = offset.angle_between(vertical).to_degrees();
    let tilt = (from_pole - up).clamp(from_pole.min(1.0), from_pole.max(179.0)) - from_pole;
    let offset = offset.rotate_axis(vertical.cross(offset).normalize(), tilt.to_radians());
    let eye = target + offset.rotate_axis(vertical, right.to_radians());
    // Six digits of the distance make flags that are short enough to read.
    let scale = 10_f64.powi((5.0 - offset.length().log10().floor()).clamp(0.0, 30.0) as i32);
    camera.eye = ((eye * scale).round() / scale).into();
    camera
}

/// As a POSIX shell takes it.
pub fn shell_word(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_alphanumeric() || "_-.:/+@".contains(c));
    if is_plain && !text.is_empty() {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

fn builtin_list() -> String {
    Vec::from_iter(Scene::builtin_names()).join(", ")
}

fn scene_help() -> String {
    let (names, default) = (builtin_list(), Scene::DEFAULT_BUILTIN);
    format!("An OBJ, glTF, GLB, PLY or STL file, or a built-in scene: {names} [default: {default}]")
}

pub fn parse_triple(text: &str) -> std::result::Result<[f64; 3], String> {
    let number = |word: &str| word.trim().parse().ok().filter(|x: &f64| x.is_finite());
    let numbers: Option<Vec<f64>> = text.split(',').map(number).collect();
    let triple = numbers.and_then(|numbers| numbers.try_into().ok());
    triple.ok_or_else(|| "expected three finite numbers with commas between, as in 0,1.5,-2".into())
}

fn parse_clip(text: &str) -> std::result::Result<[f64; 2], String> {
    let depths = text
        .split_once(',')
        .and_then(|(near, far)| Some([near.trim().parse().ok()?, far.trim().parse().ok()?]));
    depths.ok_or_else(|| "expected two depths with a comma between, as in 0.1,100".into())
}

fn parse_orbit(text: &str) -> std::result::Result<[f64; 2], String> {
    let (right, up) = text.split_once(',').unwrap_or((text, "0"));
    let angle = |word: &str| word.trim().parse().ok().filter(|x: &f64| x.is_finite());
    let angles = angle(right).zip(angle(up)).map(Into::into);
    angles.ok_or_else(|| "expected degrees to the right, and perhaps up, as in 45,10".into())
}

/// One number stands for grey, as it does in MTL.
fn parse_color(text: &str) -> Option<[f32; 3]> {
    let grey = text.trim().parse().map(|grey| [grey; 3]);
    Some(grey.or_else(|_| parse_triple(text)).ok()?.map(|value| value as f32))
}

fn parse_emit(text: &str) -> std::result::Result<(String, [f32; 3]), String> {
    let expected = "expected a material's name and its radiance, as in lamp=10,9,8";
    let (name, radiance) = text.rsplit_once('=').ok_or(expected)?;
    Ok((name.to_owned(), parse_color(radiance).ok_or(expected)?))
}
