using System.IO.Hashing;
using System.Security.Cryptography;

namespace ActorStorage.S3.Bodies;

/// <summary>A digest under way. It ends in big-endian bytes, as S3 states them.</summary>
internal sealed record Hasher(Action<ReadOnlySpan<byte>> Append, Func<byte[]> Finish, IDisposable? Native = null)
    : IDisposable
{
    public void Dispose() => Native?.Dispose();
}

/// <summary>One of the algorithms of the x-amz-checksum- headers.</summary>
/// <param name="Crc">Set for those whose value for a whole follows from the values of its parts.</param>
internal sealed record ChecksumAlgorithm(string Name, int Bytes, Func<Hasher> Start, ReflectedCrc? Crc = null)
{
    public static ChecksumAlgorithm Md5 { get; } = Cryptographic(HashAlgorithmName.MD5, 16);

    public static ChecksumAlgorithm Sha256 { get; } = Cryptographic(HashAlgorithmName.SHA256, 32);

    public static IReadOnlyList<ChecksumAlgorithm> All { get; } =
    [
        Cyclic("CRC32", () => new Crc32(), new ReflectedCrc(32, 0xEDB88320)),
        Cyclic("CRC32C", () => new Crc32(Crc32ParameterSet.Crc32C), new ReflectedCrc(32, 0x82F63B78)),
        Cyclic("CRC64NVME", () => new Crc64(Crc64ParameterSet.Nvme), new ReflectedCrc(64, 0x9A6C9329AC4BC9B5)),
        Md5,
        Cryptographic(HashAlgorithmName.SHA1, 20),
        Sha256,
        Cryptographic(HashAlgorithmName.SHA512, 64),
        new("XXHASH64", 8, () => Over(new XxHash64())),
        new("XXHASH3", 8, () => Over(new XxHash3())),
        new("XXHASH128", 16, () => Over(new XxHash128())),
    ];

    public string Header { get; } = $"x-amz-checksum-{Name.ToLowerInvariant()}";

    /// <summary>Its element's name in XML.</summary>
    public string Field => $"Checksum{Name}";

    public static ChecksumAlgorithm Named(string name) =>
        All.FirstOrDefault(algorithm => algorithm.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw S3Exception.InvalidRequest(
            $"The checksum algorithms are {string.Join(", ", All.Select(one => one.Name))}."
        );

    public byte[] Of(ReadOnlySpan<byte> bytes)
    {
        using var hasher = Start();
        hasher.Append(bytes);
        return hasher.Finish();
    }

    /// <returns>Null unless the text is a digest of this length in base 64.</returns>
    public byte[]? Decode(string text)
    {
        var digest = new byte[Bytes];
        return Convert.TryFromBase64String(text, digest, out var count) && count == Bytes ? digest : null;
    }

    private static ChecksumAlgorithm Cryptographic(HashAlgorithmName name, int bytes) => new(name.Name!, bytes, () =>
        {
            var hash = IncrementalHash.CreateHash(name);
            return new Hasher(hash.AppendData, hash.GetHashAndReset, hash);
        });

    // The library gives a reflected CRC with its lowest byte first.
    private static ChecksumAlgorithm Cyclic(
        string name,
        Func<NonCryptographicHashAlgorithm> create,
        ReflectedCrc crc
    ) =>
        new(
            name,
            crc.Bits / 8,
            () =>
            {
                var hash = create();
                return new Hasher(hash.Append, () => [.. Enumerable.Reverse(hash.GetHashAndReset())]);
            },
            crc
        );

    private static Hasher Over(NonCryptographicHashAlgorithm hash) => new(hash.Append, hash.GetHashAndReset);
}

/// <param name="Value">In base 64. That of a list of parts ends in a dash and their number.</param>
internal sealed record Checksum(ChecksumAlgorithm Algorithm, string Value)
{
    public const string FullObject = "FULL_OBJECT";
    public const string Composite = "COMPOSITE";

    public string Type => Value.Contains('-') ? Composite : FullObject;

    /// <summary>The one that a request states in its headers, if any.</summary>
    public static Checksum? StatedIn(S3Request request) =>
        ChecksumAlgorithm.All.Where(algorithm => request.Header(algorithm.Header) is not null).ToList() switch
        {
            [] => null,
            [var algorithm] => new Checksum(algorithm, request.Header(algorithm.Header)!),
            _ => throw S3Exception.InvalidRequest("A request can have only one x-amz-checksum- header."),
        };
}
