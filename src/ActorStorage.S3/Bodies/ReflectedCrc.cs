namespace ActorStorage.S3.Bodies;

/// <summary>
/// Finds the CRC of parts laid end to end from their own CRCs, so that a multipart upload is not read again.
/// </summary>
/// <param name="Polynomial">Reflected: the highest of the bits stands for x^0.</param>
internal sealed record ReflectedCrc(int Bits, ulong Polynomial)
{
    /// <summary>crc(a b) = crc(a) x^(8 |b|) + crc(b), since the first and the last inversion cancel out.</summary>
    public byte[] Join(IEnumerable<(byte[] Crc, long Length)> parts)
    {
        var whole = parts.Aggregate(0UL, (before, part) => Shift(before, part.Length) ^ NumberOf(part.Crc));
        return [.. Enumerable.Range(1, Bits / 8).Select(place => (byte)(whole >> (Bits - (8 * place))))];
    }

    private static ulong NumberOf(byte[] bigEndian) => bigEndian.Aggregate(0UL, (number, next) => (number << 8) | next);

    /// <summary>Multiplies by x^(8 bytes) modulo the polynomial, by repeated squaring.</summary>
    private ulong Shift(ulong crc, long bytes)
    {
        for (var power = 1UL << (Bits - 1 - 8); bytes > 0; bytes >>= 1, power = Multiply(power, power))
        {
            if ((bytes & 1) == 1)
                crc = Multiply(crc, power);
        }
        return crc;
    }

    private ulong Multiply(ulong a, ulong b)
    {
        ulong product = 0;
        for (var term = 1UL << (Bits - 1); term != 0; term >>= 1)
        {
            product ^= (a & term) == 0 ? 0 : b;
            b = (b >> 1) ^ ((b & 1) == 0 ? 0 : Polynomial);
        }
        return product;
    }
}
