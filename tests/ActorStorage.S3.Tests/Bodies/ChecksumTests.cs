using System.Net.Sockets;
using System.Text;
using ActorStorage.S3.Bodies;
using static ActorStorage.S3.Tests.TestGateway;

namespace ActorStorage.S3.Tests.Bodies;

public class ChecksumTests
{
    private static readonly byte[] Nine = "123456789"u8.ToArray();

    // The check values of the CRC catalogue.
    [Theory]
    [InlineData("CRC32", "cbf43926")]
    [InlineData("CRC32C", "e3069283")]
    [InlineData("CRC64NVME", "ae8b14860a799888")]
    public void A_CRC_has_its_check_value_and_follows_from_the_CRCs_of_any_parts(string name, string check)
    {
        var (algorithm, random, bytes) = (ChecksumAlgorithm.Named(name), new Random(1), SampleBytes.Of(70_000));

        Assert.Equal(check, Convert.ToHexStringLower(algorithm.Of(Nine)));
        for (var round = 0; round < 20; round++)
        {
            var cut = random.Next(bytes.Length);
            byte[][] parts = [bytes[..cut], [], bytes[cut..]];
            Assert.Equal(
                algorithm.Of(bytes),
                algorithm.Crc.Join(parts.Select(part => (algorithm.Of(part), (long)part.Length)))
            );
        }
    }

    [Fact]
    public async Task A_body_that_does_not_match_its_checksum_is_refused_and_the_old_object_stays()
    {
        await using var gateway = await StartAsync();
        var other = SampleBytes.Of(1_000_000);

        foreach (var algorithm in ChecksumAlgorithm.All)
        {
            var value = Convert.ToBase64String(algorithm.Of(Nine));
            (
                await gateway.SendAsync("PUT", "/bucket/key", Nine, $"{algorithm.Header}: {value}")
            ).EnsureSuccessStatusCode();
            await Refused(
                400,
                "BadDigest",
                gateway.SendAsync("PUT", "/bucket/key", other, $"{algorithm.Header}: {value}")
            );
            using var head = await gateway.SendAsync("HEAD", "/bucket/key", null, "x-amz-checksum-mode: ENABLED");
            Assert.Equal([value], head.Headers.GetValues(algorithm.Header));
        }
        await Refused(
            400,
            "BadDigest",
            gateway.SendAsync(
                "PUT",
                "/bucket/key",
                other,
                $"content-md5: {Convert.ToBase64String(SampleBodies.Md5(Nine))}"
            )
        );
        await Refused(400, "InvalidDigest", gateway.SendAsync("PUT", "/bucket/key", other, "content-md5: short"));
        await Refused(
            400,
            "InvalidRequest",
            gateway.SendAsync("PUT", "/bucket/key", other, "x-amz-checksum-crc32: short")
        );
        await Refused(
            400,
            "XAmzContentSHA256Mismatch",
            gateway.SendAsync("PUT", "/bucket/key", other, $"x-amz-content-sha256: {new string('0', 64)}")
        );
        Assert.Equal(Nine, await gateway.GetAsync("key"));
    }

    [Theory]
    [InlineData("4\r\n1234\r\n5\r\n56789\r\n0\r\nx-amz-checksum-crc32:y/Q5Jg==\r\n\r\n", null)]
    [InlineData("9\r\n123456789\r\n0\r\nx-amz-checksum-crc32:y/Q5Jg==\n\r\n\r\n", null)]
    [InlineData("9\r\n123456780\r\n0\r\nx-amz-checksum-crc32:y/Q5Jg==\r\n\r\n", "BadDigest")]
    [InlineData("9\r\n123456789\r\n0\r\n\r\n", "InvalidRequest")]
    [InlineData("9\r\n123456789\r\n", "IncompleteBody")]
    [InlineData("9\r\n1234", "IncompleteBody")]
    [InlineData("4\r\n1234\r\n0\r\n\r\n", "IncompleteBody")]
    [InlineData("a\r\n1234567890\r\n0\r\n\r\n", "IncompleteBody")]
    [InlineData("ffffffffffffffff\r\n", "IncompleteBody")]
    [InlineData("123456789", "IncompleteBody")]
    public async Task Unsigned_chunks_are_stored_only_if_they_are_whole_and_match_their_trailer(
        string body,
        string? error
    )
    {
        await using var gateway = await StartAsync();

        var put = gateway.SendAsync(
            "PUT",
            "/bucket/key",
            Encoding.ASCII.GetBytes(body),
            "content-encoding: aws-chunked",
            "x-amz-content-sha256: STREAMING-UNSIGNED-PAYLOAD-TRAILER",
            "x-amz-decoded-content-length: 9",
            "x-amz-trailer: x-amz-checksum-crc32"
        );

        await (error is null ? put : Refused(400, error, put));
        Assert.Equal(error is null ? ["key"] : [], await gateway.KeysAsync());
        if (error is null)
            Assert.Equal(Nine, await gateway.GetAsync("key"));
    }

    [Fact]
    public async Task A_body_that_is_cut_off_stores_nothing()
    {
        await using var gateway = await StartAsync();
        var url = new Uri(
            await gateway.S3.GetPreSignedURLAsync(
                new()
                {
                    BucketName = Bucket,
                    Key = "key",
                    Verb = Amazon.S3.HttpVerb.PUT,
                    Expires = DateTime.UtcNow.AddHours(1),
                }
            )
        );
        using (var client = new TcpClient(url.Host, url.Port))
        {
            var stream = client.GetStream();
            await stream.WriteAsync(
                Encoding.ASCII.GetBytes(
                    $"PUT {url.PathAndQuery} HTTP/1.1\r\nHost: {url.Authority}\r\n"
                        + "Content-Length: 1000000\r\nExpect: 100-continue\r\n\r\n"
                )
            );
            Assert.Equal("HTTP/1.1 100 Continue", await new StreamReader(stream).ReadLineAsync());
            await stream.WriteAsync(SampleBytes.Of(999_999));
        }

        // A conditional write waits for the one under way, and succeeds only if that stored nothing.
        (await gateway.SendAsync("PUT", "/bucket/key", Nine, "if-none-match: *")).EnsureSuccessStatusCode();
    }
}
