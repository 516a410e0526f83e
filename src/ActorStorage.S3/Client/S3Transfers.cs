using System.Xml.Linq;
using ActorStorage.Emulation.Input;
using ActorStorage.S3.Operations;

namespace ActorStorage.S3.Client;

/// <summary>
/// Moves whole files to and from the gateway. After a broken connection, an upload sends at most two parts again, and a
/// download resumes where it stopped.
/// </summary>
internal sealed class S3Transfers(S3Connection s3, CancellationToken cancellation)
{
    private const int UsualPartBytes = 12 << 20;
    private const int LargestPartBytes = 1 << 30;

    /// <param name="path">/BUCKET/KEY.</param>
    /// <param name="progress">Told the bytes so far.</param>
    public async Task<(long Bytes, string ETag)> PutAsync(Stream source, string path, Action<long> progress)
    {
        var partBytes = Math.Max(UsualPartBytes, source.CanSeek ? (source.Length / Uploads.MostParts) + 1 : 0);
        if (partBytes > LargestPartBytes)
            throw new BadInputException($"the file is past the limit of {Uploads.MostParts} GiB");
        var buffer = GC.AllocateUninitializedArray<byte>((int)partBytes);
        var first = await ReadAsync(source, buffer);
        if (first.Length < buffer.Length)
            return (first.Length, (await s3.TellAsync(new(HttpMethod.Put, path) { Body = first }, cancellation))!);
        var begun = await s3.AskAsync(new(HttpMethod.Post, path, ("uploads", "")), cancellation);
        var upload = ("uploadId", begun.Text("UploadId")!);
        try
        {
            var (parts, bytes) = await PutPartsAsync(source, buffer, new(HttpMethod.Put, path, upload), progress);
            var list = S3Xml.BytesOf(S3Xml.Element("CompleteMultipartUpload", parts));
            var completed = await s3.AskAsync(new(HttpMethod.Post, path, upload) { Body = list }, cancellation);
            return (bytes, completed.Text("ETag")!);
        }
        catch
        {
            await AbortAsync(new(HttpMethod.Delete, path, upload));
            throw;
        }
    }

    /// <param name="progress">Told the share that has arrived.</param>
    public async Task<(long Bytes, string ETag)> GetAsync(string path, Stream target, Action<double> progress)
    {
        var request = new OutgoingRequest(HttpMethod.Get, path);
        var buffer = new byte[1 << 18];
        var bytes = 0L;
        for (var tries = 1; ; tries++)
        {
            using var response = await s3.SendAsync(request, cancellation);
            var length = bytes + response.Content.Headers.ContentLength!.Value;
            var etag = response.Headers.ETag!.Tag;
            await using var body = await response.Content.ReadAsStreamAsync(cancellation);
            for (int count; (count = await ReadUnlessBrokenAsync(body, buffer)) > 0;)
            {
                await target.WriteAsync(buffer.AsMemory(0, count), cancellation);
                bytes += count;
                progress((double)bytes / length);
            }
            if (bytes == length)
                return (bytes, etag);
            if (tries == S3Connection.MostTries)
                throw new JobFailedException($"the gateway broke off after {bytes} of {length} bytes");
            request = request with { Headers = [("range", $"bytes={bytes}-"), ("if-match", etag)] };
        }
    }

    // Two at a time, so that one travels while the disks sync the other. The buffer holds the first part.
    private async Task<(List<XElement> Parts, long Bytes)> PutPartsAsync(
        Stream source,
        byte[] buffer,
        OutgoingRequest request,
        Action<long> progress
    )
    {
        var spare = GC.AllocateUninitializedArray<byte>(buffer.Length);
        var parts = new List<Task<XElement>>();
        var bytes = 0L;
        try
        {
            for (ReadOnlyMemory<byte> part = buffer; !part.IsEmpty; part = await ReadAsync(source, buffer))
            {
                parts.Add(PutPartAsync(request with { Body = part }, parts.Count + 1));
                if (parts is [.., var earlier, _])
                    await earlier;
                bytes += part.Length;
                progress(bytes);
                (buffer, spare) = (spare, buffer);
            }
            return ([.. await Task.WhenAll(parts)], bytes);
        }
        finally
        {
            // No part may still be on its way when the upload is aborted.
            await ((Task)parts[^1]).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task<XElement> PutPartAsync(OutgoingRequest request, int number)
    {
        var numbered = request with { Query = [.. request.Query, ("partNumber", $"{number}")] };
        var etag = await s3.TellAsync(numbered, cancellation);
        return S3Xml.Element("Part", S3Xml.Element("PartNumber", number), S3Xml.Element("ETag", etag));
    }

    private async Task<ReadOnlyMemory<byte>> ReadAsync(Stream source, byte[] buffer) =>
        buffer.AsMemory(
            0,
            await source.ReadAtLeastAsync(buffer, buffer.Length, throwOnEndOfStream: false, cancellation)
        );

    private async Task<int> ReadUnlessBrokenAsync(Stream body, byte[] buffer)
    {
        try
        {
            return await body.ReadAsync(buffer, cancellation);
        }
        catch (IOException)
        {
            return 0;
        }
    }

    // After Ctrl-C too, since the parts would count against the quota. The first failure is the one to report.
    private async Task AbortAsync(OutgoingRequest abort)
    {
        using var brief = new CancellationTokenSource(TimeSpan.FromSeconds(5));
        await ((Task)s3.TellAsync(abort, brief.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
