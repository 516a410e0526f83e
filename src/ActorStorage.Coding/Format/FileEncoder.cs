using System.IO.Hashing;
using System.Security.Cryptography;

namespace ActorStorage.Coding.Format;

/// <summary>
/// Reads a file twice: once for its digest, which every block's checksum depends on, and once to disperse it.
/// </summary>
internal static class FileEncoder
{
    private const int ChunkSize = 64 * 1024;

    public static DispersedFile Encode(
        Stream source,
        IReadOnlyList<Stream> outputs,
        Ida ida,
        CancellationToken cancellation
    )
    {
        using var copy = source.CanSeek ? null : TemporaryFile();
        var again = copy ?? source;
        var start = again.Position;
        var (file, fingerprint) = Identify(source, copy, ida, cancellation);
        again.Position = start;

        var writers = outputs.Select((output, index) => new DispersalWriter(output, new Header(file, index))).ToArray();
        var stripe = new Stripe(ida, file.Length);
        var secondReading = new XxHash3();
        for (var left = file.Length; left > 0; left -= stripe.FileBytes.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            stripe.Begin(left);
            var read = again.ReadAtLeast(stripe.FileBytes, stripe.FileBytes.Length, throwOnEndOfStream: false);
            if (read < stripe.FileBytes.Length)
                throw Changed();
            secondReading.Append(stripe.FileBytes);
            stripe.ComputeParity();
            for (var i = 0; i < writers.Length; i++)
                writers[i].Write(stripe.Block(i));
        }
        if (secondReading.GetCurrentHashAsUInt64() != fingerprint || again.ReadByte() >= 0)
            throw Changed();
        foreach (var writer in writers)
            writer.Finish();
        return file;
    }

    // The fingerprint is a second, far cheaper hash, which shows whether both readings saw the same bytes.
    private static (DispersedFile File, ulong Fingerprint) Identify(
        Stream source,
        Stream? copy,
        Ida ida,
        CancellationToken cancellation
    )
    {
        using var digest = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var fingerprint = new XxHash3();
        var chunk = new byte[ChunkSize];
        var length = 0L;
        for (int count; (count = source.Read(chunk)) > 0; length += count)
        {
            cancellation.ThrowIfCancellationRequested();
            digest.AppendData(chunk, 0, count);
            fingerprint.Append(chunk.AsSpan(0, count));
            copy?.Write(chunk, 0, count);
        }
        var file = new DispersedFile(
            ida.Dispersals,
            ida.Needed,
            length,
            Convert.ToHexStringLower(digest.GetHashAndReset())
        );
        return (file, fingerprint.GetCurrentHashAsUInt64());
    }

    private static FileStream TemporaryFile() =>
        new(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            bufferSize: 0,
            FileOptions.DeleteOnClose
        );

    private static IOException Changed() => new("the file changed while it was being encoded");
}
