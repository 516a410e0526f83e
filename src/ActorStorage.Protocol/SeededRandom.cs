namespace ActorStorage.Protocol;

/// <summary>
/// SplitMix64. Its output is fixed by the seed alone, which <see cref="Random"/> does not promise across versions.
/// </summary>
internal sealed class SeededRandom(ulong seed)
{
    private const ulong GoldenGamma = 0x9E3779B97F4A7C15;
    private ulong _state = seed;

    /// <summary>One of the independent streams of a seed: its owner's draws never disturb another's.</summary>
    public static SeededRandom Stream(ulong seed, long owner, long part = 0) =>
        new(Mix(Mix(Mix(seed + GoldenGamma) + (ulong)owner) + (ulong)part));

    /// <summary>SplitMix64's finalizer: a one-to-one hash of 64 bits.</summary>
    public static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    public ulong NextBits() => Mix(_state += GoldenGamma);

    /// <summary>Uniform, strictly between 0 and 1.</summary>
    public double NextShare() => ((NextBits() >> 12) + 0.5) / (1L << 52);

    /// <summary>Uniform from 0 up to, but not including, the bound.</summary>
    public int Below(int bound) => (int)Math.BigMul(NextBits(), (ulong)bound, out _);

    public bool Chance(double probability) => NextShare() < probability;

    /// <summary>Exponential with mean 1.</summary>
    public double NextExponential() => -Math.Log(NextShare());

    public T Pick<T>(IReadOnlyList<T> items) => items[Below(items.Count)];

    public byte[] NextBytes(int length)
    {
        var bytes = new byte[length];
        ulong bits = 0;
        for (var i = 0; i < length; i++)
        {
            if (i % sizeof(ulong) == 0)
                bits = NextBits();
            bytes[i] = (byte)bits;
            bits >>= 8;
        }
        return bytes;
    }
}
