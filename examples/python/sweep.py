"""A parameter sweep on a pool of processes."""

from concurrent.futures import ProcessPoolExecutor

import intima


def simulate(thickness: str) -> intima.Result:
    return intima.run(intima.example("carotid"), set={"wall.thickness": thickness}, progress=False)


if __name__ == "__main__":
    thicknesses = ["0.3 mm", "0.4 mm", "0.6 mm", "0.9 mm"]
    with ProcessPoolExecutor() as pool:
        for thickness, result in zip(thicknesses, pool.map(simulate, thicknesses)):
            figures = result.summary
            pulse = figures["systolic_pressure_mmHg"] - figures["diastolic_pressure_mmHg"]
            print(f"{thickness}: pulse pressure {pulse:.1f} mmHg")
