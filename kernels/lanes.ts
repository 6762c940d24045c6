/** Arithmetic on two numbers at once. */
// biome-ignore lint/complexity/noStaticOnlyClass: only a method can carry @inline and still be valid TypeScript.
export class Lanes {
  /** a₀·b₀ + a₁·b₁ */
  @inline static sum2(a0: v128, b0: v128, a1: v128, b1: v128): v128 {
    return f64x2.add(f64x2.mul(a0, b0), f64x2.mul(a1, b1));
  }

  /** a₀·b₀ + a₁·b₁ + a₂·b₂ + a₃·b₃ */
  @inline static sum4(a0: v128, b0: v128, a1: v128, b1: v128, a2: v128, b2: v128, a3: v128, b3: v128): v128 {
    return f64x2.add(Lanes.sum2(a0, b0, a1, b1), Lanes.sum2(a2, b2, a3, b3));
  }

  /** The sum of a's lanes, and the sum of b's. */
  @inline static totals(a: v128, b: v128): v128 {
    return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
  }

  @inline static first(a: v128): v128 {
    return v128.shuffle<f64>(a, a, 0, 0);
  }

  @inline static second(a: v128): v128 {
    return v128.shuffle<f64>(a, a, 1, 1);
  }
}
