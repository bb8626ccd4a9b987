// Prints, as JSON, what the Khronos validator and three.js make of a .glb: node read.js FILE FPS BONE...
import { readFileSync } from "node:fs";
import validator from "gltf-validator";
import { AnimationMixer, LoopOnce, PropertyBinding } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

globalThis.self = globalThis; // the loader looks there for a way to decode textures
console.error = () => {};

const [file, fps, ...bones] = process.argv.slice(2);
const bytes = new Uint8Array(readFileSync(file));
const { issues } = await validator.validateBytes(bytes);
const { scene, animations } = await new GLTFLoader().parseAsync(bytes.buffer, "");

function played(clip) {
  const mixer = new AnimationMixer(scene);
  const action = mixer.clipAction(clip).setLoop(LoopOnce).play();
  action.clampWhenFinished = true;
  const matrices = [];
  for (let frame = 0; frame <= Math.round(clip.duration * fps); frame++) {
    mixer.setTime(frame / fps);
    scene.updateMatrixWorld();
    matrices.push(bones.map((name) => [...scene.getObjectByName(PropertyBinding.sanitizeNodeName(name)).matrixWorld.elements]));
  }
  mixer.stopAllAction();
  return { start: Math.min(...clip.tracks.map((track) => track.times[0])), matrices };
}

const errors = issues.messages.filter((message) => message.severity === 0);
console.log(JSON.stringify({ errors, clips: Object.fromEntries(animations.map((clip) => [clip.name, played(clip)])) }));
