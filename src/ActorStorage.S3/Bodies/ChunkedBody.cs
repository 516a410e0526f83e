using System.Buffers;
using System.Globalization;
using System.IO.Pipelines;
using System.Text;
using ActorStorage.Protocol;
using ActorStorage.S3.Signatures;

namespace ActorStorage.S3.Bodies;

/// <summary>
/// Decodes aws-chunked. A chunk's bytes pass before its signature is checked, which is safe because nothing is stored
/// until the stream has ended.
/// </summary>
/// <param name="signer">Null when the chunks are not signed.</param>
internal sealed class ChunkedBody(PipeReader source, SignatureV4? signer, string seed) : OneWayStream(FileAccess.Read)
{
    private const int LongestLine = 1024;
    private const int MostTrailerLines = 16;
    private const string SignatureField = "chunk-signature=";
    private const string TrailerSignature = "x-amz-trailer-signature";

    private readonly Hasher? _chunkHash = signer is null ? null : ChecksumAlgorithm.Sha256.Start();
    private readonly Dictionary<string, string> _trailers = [];
    private string _previousSignature = seed;
    private string? _statedSignature;
    private long _bytesLeftInChunk;
    private bool _ended;

    /// <summary>Known once the stream has ended.</summary>
    public string? Trailer(string name) => _trailers.GetValueOrDefault(name);

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_bytesLeftInChunk == 0 && !_ended)
            await StartChunkAsync(cancellationToken);
        if (_ended || buffer.IsEmpty)
            return 0;
        var arrived = (await source.ReadAsync(cancellationToken)).Buffer;
        var count = (int)Math.Min(Math.Min(buffer.Length, _bytesLeftInChunk), arrived.Length);
        arrived.Slice(0, count).CopyTo(buffer.Span);
        source.AdvanceTo(arrived.GetPosition(count));
        if (count == 0)
            throw S3Exception.IncompleteBody("The body ends inside a chunk.");
        _chunkHash?.Append(buffer.Span[..count]);
        _bytesLeftInChunk -= count;
        if (_bytesLeftInChunk > 0)
            return count;
        if (await ReadLineAsync(cancellationToken) is not "")
            throw S3Exception.IncompleteBody("A chunk is not as long as it says.");
        CheckChunk();
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _chunkHash?.Dispose();
        base.Dispose(disposing);
    }

    private async Task StartChunkAsync(CancellationToken cancellation)
    {
        var (size, extension) = S3Request.Split(await ReadLineAsync(cancellation) ?? "", ';');
        var isHex = long.TryParse(size, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var bytes);
        _bytesLeftInChunk = bytes;
        if (!isHex || bytes < 0)
            throw S3Exception.IncompleteBody("A chunk's size is missing, or is not hexadecimal.");
        _statedSignature = extension.StartsWith(SignatureField, StringComparison.Ordinal)
            ? extension[SignatureField.Length..]
            : null;
        if (_bytesLeftInChunk > 0)
            return;
        CheckChunk();
        await ReadTrailersAsync(cancellation);
        _ended = true;
    }

    private void CheckChunk()
    {
        if (signer is null)
            return;
        _previousSignature = signer.OfChunk(_previousSignature, Assertion.NotNull(_chunkHash).Finish());
        if (!SignatureV4.AreEqual(_previousSignature, _statedSignature))
            throw S3Exception.WrongSignature("a chunk");
    }

    // Clients differ in where they put empty lines.
    private async Task ReadTrailersAsync(CancellationToken cancellation)
    {
        for (var lines = 0; await ReadLineAsync(cancellation) is { } line; lines++)
        {
            if (lines == MostTrailerLines)
                throw S3Exception.IncompleteBody("The body goes on after its last chunk.");
            var (name, value) = S3Request.Split(line, ':');
            if (name is not "")
                _trailers[name.ToLowerInvariant()] = value.Trim();
        }
        if (signer is null || _trailers.Count == 0)
            return;
        _trailers.Remove(TrailerSignature, out var stated);
        var signed = _trailers
            .OrderBy(pair => pair.Key, StringComparer.Ordinal)
            .Select(pair => $"{pair.Key}:{pair.Value}\n");
        if (!SignatureV4.AreEqual(signer.OfTrailer(_previousSignature, string.Concat(signed)), stated))
            throw S3Exception.WrongSignature("the trailer");
    }

    /// <returns>Null at the body's end.</returns>
    private async ValueTask<string?> ReadLineAsync(CancellationToken cancellation)
    {
        while (true)
        {
            var read = await source.ReadAsync(cancellation);
            var head = read.Buffer.Slice(0, Math.Min(read.Buffer.Length, LongestLine));
            if (head.PositionOf((byte)'\n') is { } end)
            {
                var line = Encoding.Latin1.GetString(head.Slice(0, end)).TrimEnd('\r');
                source.AdvanceTo(head.GetPosition(1, end));
                return line;
            }
            var length = head.Length;
            source.AdvanceTo(read.Buffer.Start, read.Buffer.End);
            if (read.IsCompleted || length == LongestLine)
                return length == 0 ? null : throw S3Exception.IncompleteBody("A line of the chunked body has no end.");
        }
    }
}
