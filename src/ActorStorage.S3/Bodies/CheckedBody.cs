using ActorStorage.Protocol;

namespace ActorStorage.S3.Bodies;

/// <summary>
/// Digests the bytes that pass, and fails at their end unless they are what the sender said they would be.
/// </summary>
/// <param name="length">Null when the sender did not say.</param>
/// <param name="kept">The algorithm whose value is stored with the bytes.</param>
internal sealed class CheckedBody(Stream source, long? length, ChecksumAlgorithm? kept) : OneWayStream(FileAccess.Read)
{
    private readonly Dictionary<ChecksumAlgorithm, Hasher> _hashers = new[] { ChecksumAlgorithm.Md5, kept }
        .OfType<ChecksumAlgorithm>()
        .Distinct()
        .ToDictionary(one => one, one => one.Start());

    private readonly List<Expectation> _expectations = [];
    private Dictionary<ChecksumAlgorithm, byte[]>? _digests;
    private long _count;

    public long? StatedLength => length;

    /// <summary>Known once the stream has ended, as is the checksum.</summary>
    public string ETag => Convert.ToHexStringLower(Digests[ChecksumAlgorithm.Md5]);

    public Checksum? Checksum => kept is null ? null : new Checksum(kept, Convert.ToBase64String(Digests[kept]));

    private Dictionary<ChecksumAlgorithm, byte[]> Digests => Assertion.NotNull(_digests);

    /// <summary>Adds a digest that the body must have. Call it before the first read.</summary>
    /// <param name="stated">Called at the end, when a trailer has arrived.</param>
    public void Expect(ChecksumAlgorithm algorithm, Func<byte[]> stated, Func<S3Exception> mismatch)
    {
        if (!_hashers.ContainsKey(algorithm))
            _hashers[algorithm] = algorithm.Start();
        _expectations.Add(new Expectation(algorithm, stated, mismatch));
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        var count = await source.ReadAsync(buffer, cancellationToken);
        _count += count;
        if (_count > length)
            throw S3Exception.IncompleteBody($"The body is longer than the {length} bytes that were stated.");
        foreach (var hasher in _hashers.Values)
            hasher.Append(buffer.Span[..count]);
        if (count == 0 && !buffer.IsEmpty)
            Check();
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        foreach (var hasher in _hashers.Values)
            hasher.Dispose();
        (source as ChunkedBody)?.Dispose();
        base.Dispose(disposing);
    }

    private void Check()
    {
        if (_count < length)
            throw S3Exception.IncompleteBody($"The body has {_count} of the {length} bytes that were stated.");
        _digests ??= _hashers.ToDictionary(pair => pair.Key, pair => pair.Value.Finish());
        foreach (var (algorithm, stated, mismatch) in _expectations)
        {
            if (!stated().AsSpan().SequenceEqual(_digests[algorithm]))
                throw mismatch();
        }
    }

    private sealed record Expectation(ChecksumAlgorithm Algorithm, Func<byte[]> Stated, Func<S3Exception> Mismatch);
}
