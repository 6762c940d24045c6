/** Arrays that are only addresses, with no bounds checks. The caller lays them out: see src/sparse/kernel.ts. */

@unmanaged
export class Doubles {
  @inline @operator('[]') get(index: i32): f64 {
    return load<f64>(this.address(index));
  }

  @inline @operator('[]=') set(index: i32, value: f64): void {
    store<f64>(this.address(index), value);
  }

  /** The same array, from this index on. */
  @inline from(index: i32): Doubles {
    return changetype<Doubles>(this.address(index));
  }

  /** This entry and the next. */
  @inline pair(index: i32): v128 {
    return v128.load(this.address(index));
  }

  @inline setPair(index: i32, value: v128): void {
    v128.store(this.address(index), value);
  }

  /** This entry, in both lanes. */
  @inline twice(index: i32): v128 {
    return v128.load64_splat(this.address(index));
  }

  @inline clear(length: i32): void {
    memory.fill(this.address(0), 0, (length as usize) << 3);
  }

  @inline copyFrom(other: Doubles, length: i32): void {
    memory.copy(this.address(0), other.address(0), (length as usize) << 3);
  }

  @inline address(index: i32): usize {
    return changetype<usize>(this) + ((index as usize) << 3);
  }
}

@unmanaged
export class Ints {
  @inline @operator('[]') get(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + ((index as usize) << 2));
  }

  @inline @operator('[]=') set(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + ((index as usize) << 2), value);
  }
}

@unmanaged
export class Bytes {
  @inline @operator('[]') get(index: i32): u8 {
    return load<u8>(changetype<usize>(this) + index);
  }
}
