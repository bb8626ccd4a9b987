"""`bpy.props`, for properties that are made from data.

The stubs say that these functions return nothing, and cannot follow options that are passed as a table.
"""

from collections.abc import Callable

import bpy

Property = object  # what Blender finds among a class's annotations, and registers

BoolProperty: Callable[..., Property] = bpy.props.BoolProperty
CollectionProperty: Callable[..., Property] = bpy.props.CollectionProperty
EnumProperty: Callable[..., Property] = bpy.props.EnumProperty
FloatProperty: Callable[..., Property] = bpy.props.FloatProperty
IntProperty: Callable[..., Property] = bpy.props.IntProperty
PointerProperty: Callable[..., Property] = bpy.props.PointerProperty
StringProperty: Callable[..., Property] = bpy.props.StringProperty
