"""A cortical surface as a triangle mesh, and distances along it."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ._extras import require


@dataclass(frozen=True, eq=False, repr=False)
class Surface:
    """One connected triangle mesh.

    Parameters
    ----------
    vertices : array, shape (n, 3)
        In mm, in the same frame as the electrodes.
    faces : array of int, shape (m, 3)
        The vertices of each triangle, counted from 0.
    """

    vertices: np.ndarray
    faces: np.ndarray

    def __post_init__(self) -> None:
        vertices, faces = np.array(self.vertices, dtype=float), np.array(self.faces)
        if vertices.shape[1:] != (3,) or faces.shape[1:] != (3,) or not len(faces):
            raise ValueError(
                f"The mesh is broken: vertices and faces need three columns, not {vertices.shape}"
                f" and {faces.shape}."
            )
        if not np.isfinite(vertices).all():
            raise ValueError("The mesh is broken: some vertices are NaN or inf.")
        if (faces % 1).any() or faces.min() < 0 or faces.max() >= len(vertices):
            raise ValueError(
                f"The mesh is broken: faces must name vertices from 0 to {len(vertices) - 1}."
            )
        faces = faces.astype(np.int64)
        a, b, c = vertices[faces.T]
        if flat := int((np.linalg.norm(np.cross(b - a, c - a), axis=1) < 1e-12).sum()):
            raise ValueError(f"The mesh is broken: {flat} of its triangles have no area.")
        if np.bincount(_edges(faces)[1].ravel()).max() > 2:
            raise ValueError("The mesh is broken: an edge belongs to more than two triangles.")
        if (pieces := len(np.unique(_pieces(faces)[faces]))) > 1:
            raise ValueError(f"The mesh is disconnected, in {pieces} pieces. Give one hemisphere.")
        object.__setattr__(self, "vertices", vertices)
        object.__setattr__(self, "faces", faces)

    def distances_from(self, vertex: int, within_mm: float = np.inf) -> np.ndarray:
        """Return the exact geodesic distance in mm to every vertex; inf beyond `within_mm`."""
        geodesic = require("pygeodesic.geodesic", "surfaces")
        near = np.linalg.norm(self.vertices - self.vertices[vertex], axis=1) <= within_mm
        faces = self.faces[near[self.faces].any(axis=1)]  # no shorter path leaves this ball
        pieces = _pieces(faces)
        used, local = np.unique(faces[pieces[faces[:, 0]] == pieces[vertex]], return_inverse=True)
        solver = geodesic.PyGeodesicAlgorithmExact(self.vertices[used], local.reshape(-1, 3))
        distances = np.full(len(self.vertices), np.inf)
        distances[used] = solver.geodesicDistances(np.array([used.searchsorted(vertex)]))[0]
        return np.where(distances <= within_mm, distances, np.inf)

    def refined(self, edge_mm: float) -> "Surface":
        """Split every triangle in four until the median edge is at most `edge_mm`."""
        vertices, faces = self.vertices, self.faces
        while (
            np.median(np.linalg.norm(vertices[faces[:, 0]] - vertices[faces[:, 1]], axis=1))
            > edge_mm
        ):
            if len(faces) > 2_000_000:
                raise ValueError("The mesh is far too large for a brain. Are its vertices in mm?")
            edges, index = _edges(faces)
            (a, b, c), (ab, bc, ca) = faces.T, index.T + len(vertices)
            vertices = np.vstack([vertices, vertices[edges].mean(axis=1)])
            faces = np.hstack([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]).T
        return self if faces is self.faces else Surface(vertices, faces)


def _edges(faces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the distinct edges, and which of them each face's three sides are."""
    ends, n = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=2)), faces.max() + 1
    codes, index = np.unique(ends[..., 0] * n + ends[..., 1], return_inverse=True)
    return np.column_stack(np.divmod(codes, n)), index.reshape(-1, 3)


def _pieces(faces: np.ndarray) -> np.ndarray:
    """Label each vertex with its connected piece."""
    links = (np.ones(faces.size), (faces.ravel(), np.roll(faces, 1, axis=1).ravel()))
    return connected_components(
        sparse.coo_array(links, shape=(faces.max() + 1,) * 2), directed=False
    )[1]
