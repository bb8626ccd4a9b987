"""Prints, as JSON, an FBX's nodes and every vertex as ufbx skins it, in metres. Its arguments are those of skin.js.

It has a process to itself, and keeps every object to the end, because the binding frees a scene that is still in use.
"""

import json
import os
import sys

import ufbx

kept = []


def keep(value):
    kept.append(value)
    return value


def vertices(scene, stack, seconds):
    posed = keep(ufbx.evaluate_scene(scene, keep((stack or scene).anim), seconds, evaluate_skinning=True))
    points = []
    for node in keep(list(keep(posed.nodes))):
        if mesh := keep(node.mesh):
            skinned = keep(keep(mesh.skinned_position).values)
            for index in sorted(set(keep(mesh.vertex_indices))):
                point = skinned[index]
                if mesh.skinned_is_local:
                    *axes, origin = node.geometry_to_world
                    point = [
                        origin[row] + sum(a[row] * x for a, x in zip(axes, point, strict=True)) for row in range(3)
                    ]
                points.append([coordinate * metres for coordinate in point])
    return points


scene = ufbx.load_file(sys.argv[1], strict=True)
settings = keep(scene.settings)
metres = settings.unit_meters
stacks = {stack.name: stack for stack in keep(list(keep(scene.anim_stacks)))}
wanted = json.loads(sys.argv[2])
found = {
    "errors": [],
    "unit": metres,
    "durations": {name: stack.time_end - stack.time_begin for name, stack in stacks.items()},
    "poses": [vertices(scene, stacks.get(name), seconds) for name, times in wanted.items() for seconds in times],
    "nodes": {
        node.name: {
            "parent": keep(node.parent).name,
            "is_bone": keep(node.bone) is not None,
            "rotation": list(node.local_transform.rotation),
            "scale": list(node.local_transform.scale),
        }
        for node in keep(list(keep(scene.nodes)))
        if not node.is_root
    },
}
print(json.dumps(found), flush=True)
os._exit(0)
