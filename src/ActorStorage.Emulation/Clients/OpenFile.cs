using System.IO.Hashing;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Clients;

/// <summary>A get that is under way. It fetches a few stripes ahead of those that it writes.</summary>
internal sealed class OpenFile(
    ProtocolSettings settings,
    GatewayClient gateway,
    GatewayClient.Operation get,
    StoredFile file
) : IOpenFile
{
    public StoredFile File => file;

    public async Task CopyToAsync(Stream target, long offset, long length, CancellationToken cancellation)
    {
        var start = offset;
        var end = offset + length;
        for (var part = 0; part < file.Blobs.Count && end > 0; part++)
        {
            var size = file.Blobs[part].Length;
            if (Math.Max(0, start) < Math.Min(size, end))
                await CopyPartAsync(target, part, Math.Max(0, start), Math.Min(size, end), null, cancellation);
            start -= size;
            end -= size;
        }
    }

    public async Task<int> CountWholeDispersalsAsync(CancellationToken cancellation)
    {
        var whole = settings.Dispersals;
        foreach (var (part, blob) in file.Blobs.Index().Where(one => one.Item.Length > 0))
        {
            var lacking = new HashSet<int>();
            await CopyPartAsync(Stream.Null, part, 0, blob.Length, lacking, cancellation);
            whole = Math.Min(whole, settings.Dispersals - lacking.Count);
        }
        return whole;
    }

    public void Dispose() => get.Dispose();

    /// <param name="lacking">
    /// If given, every piece is looked at, and the dispersals that are not whole are added.
    /// </param>
    private async Task CopyPartAsync(
        Stream target,
        int part,
        long start,
        long end,
        HashSet<int>? lacking,
        CancellationToken cancellation
    )
    {
        var blob = file.Blobs[part];
        var first = (int)(start / settings.StripeBytes());
        var last = (int)((end - 1) / settings.StripeBytes());
        var checksum = end - start == blob.Length ? new XxHash128() : null;
        var ahead = new Queue<Task<Answer>>();
        for (var stripe = first; stripe <= last; stripe++)
        {
            while (ahead.Count < GatewayClient.WindowFor(settings) && stripe + ahead.Count <= last)
            {
                var request = new GetStripe(get.Id, part, stripe + ahead.Count, EveryPiece: lacking is not null);
                ahead.Enqueue(gateway.AskAsync(request, cancellation));
            }
            var answer = await ahead.Dequeue();
            lacking?.UnionWith(answer.Lacking);
            var pieces = answer.Bytes;
            foreach (var piece in pieces)
                checksum?.Append(piece.Span);
            // Before the last bytes go out, so that a wrong file never looks complete.
            if (
                stripe == last
                && checksum is not null
                && Convert.ToHexStringLower(checksum.GetCurrentHash()) != blob.Checksum
            )
                throw new StorageException(ErrorCode.Lost);
            var at = (long)stripe * settings.StripeBytes();
            foreach (var piece in pieces)
            {
                var from = (int)Math.Clamp(start - at, 0, piece.Length);
                var to = (int)Math.Clamp(end - at, 0, piece.Length);
                await gateway.WriteAsync(target, piece[from..to], cancellation);
                at += piece.Length;
            }
        }
    }
}
