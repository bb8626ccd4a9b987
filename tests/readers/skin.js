// Prints, as JSON, the validator's errors and every vertex as three.js skins it.
// node skin.js FILE '{"CLIP": [SECONDS, ...]}'; a clip that is not in the file gives the rest pose.
import { readFileSync } from "node:fs";
import validator from "gltf-validator";
import { AnimationMixer, LoopOnce, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

globalThis.self = globalThis; // the loader looks there for a way to decode textures
console.error = () => {};

const [file, wanted] = process.argv.slice(2);
const bytes = new Uint8Array(readFileSync(file));
const { issues } = await validator.validateBytes(bytes);
const { scene, animations } = await new GLTFLoader().parseAsync(bytes.buffer, "");

function vertices() {
  const points = [];
  const point = new Vector3();
  scene.updateMatrixWorld();
  scene.traverse((mesh) => {
    for (let index = 0; mesh.isMesh && index < mesh.geometry.attributes.position.count; index++) {
      points.push(mesh.getVertexPosition(index, point).applyMatrix4(mesh.matrixWorld).toArray());
    }
  });
  return points;
}

function posed(name, seconds) {
  const clip = animations.find((each) => each.name === name);
  const mixer = new AnimationMixer(scene);
  if (clip) {
    mixer.clipAction(clip).setLoop(LoopOnce).play().clampWhenFinished = true;
    mixer.setTime(seconds);
  }
  const points = vertices();
  mixer.stopAllAction();
  return points;
}

const poses = Object.entries(JSON.parse(wanted)).flatMap(([name, times]) => times.map((time) => posed(name, time)));
const errors = issues.messages.filter((message) => message.severity === 0);
const durations = Object.fromEntries(animations.map((clip) => [clip.name, clip.duration]));
console.log(JSON.stringify({ errors, durations, poses }));
