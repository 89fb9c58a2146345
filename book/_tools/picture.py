"""Redraw the picture on the front page and in the README: ``python -m book._tools.picture``."""

from pathlib import Path

import matplotlib.pyplot as plt

import stackbook as sb
from stackbook.display import draw_regions, to_plane, use_style


def main() -> None:
    use_style()
    game = sb.instances.patrol_game()
    figure, axes = plt.subplots(1, 2, figsize=(7, 3.4))
    for ax, rain, title in zip(axes, (0.0, 1.0), ("a dry day", "a downpour")):
        draw_regions(game, rain, ax=ax, leader_actions=sb.instances.SITES, legend=False)
        best = to_plane(sb.solve(game, context=rain).strategy)
        (star,) = ax.plot(
            *best, "*", color="black", markeredgecolor="white", markersize=20, zorder=9
        )
        ax.set_title(title, fontweight="bold", pad=12)
    figure.legend([star], ["the best patrol plan"], loc="outside lower center")
    figure.savefig(Path(__file__).parents[1] / "_static" / "regions.png", dpi=150)


if __name__ == "__main__":
    main()
