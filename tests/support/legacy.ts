// Paragraphs written for these tests, each with an encoding that its language was commonly saved in.
import iconv from "iconv-lite";

export const PARAGRAPHS = {
  "windows-1251":
    "Привет из маленького города у реки. Сегодня мы проверяем старые письма, которые лежали в архиве много лет.",
  "koi8-r":
    "Поезд пришёл на станцию поздно вечером. Пассажиры вышли на платформу и стали ждать автобус до города.",
  "ibm866":
    "Утром над полем стоял густой туман. Мы долго шли по дороге, пока не увидели первые дома нашей деревни.",
  "cp855":
    "Вечером в библиотеке было тихо. Студенты читали книги и готовились к последнему экзамену этого года.",
  "x-mac-cyrillic":
    "Летом Анна поехала в Москву. Там она встретила старых друзей, и Борис показал ей новый театр у моря.",
  "windows-1253":
    "Το πρωί πήγαμε στη θάλασσα με τους φίλους μας. Ο καιρός ήταν καλός και μείναμε εκεί μέχρι το βράδυ.",
  "cp852":
    "Včera jsme šli na dlouhou procházku podél řeky. Počasí bylo krásné, a tak jsme se vrátili až pozdě večer.",
  "shift_jis":
    "今日は天気がいいので、公園でアイスを食べました。明日は雨が降るそうです。表を見て、予定を決めてください。",
  "euc-jp":
    "駅の前に新しい本屋ができました。週末になると、たくさんの人がそこで本を読んでいます。私もよく行きます。",
  "gbk": "我们明天早上去北京。北京是一个很大的城市，有很多人在那里工作和生活。这个文件是用旧的编码保存的。",
  "big5": "我們明天早上去台北。台北是一個很大的城市，有很多人在那裡工作和生活。這個檔案是用舊的編碼儲存的。",
  "euc-kr":
    "오늘은 날씨가 좋아서 공원에 갔습니다. 내일은 비가 온다고 합니다. 이 파일은 오래된 방식으로 저장되어 있습니다.",
  "windows-1250":
    "Wczoraj pojechaliśmy pociągiem nad jezioro. Pogoda była piękna, więc zostaliśmy tam aż do późnego wieczora. Dzieci pływały, a dorośli łowili ryby i piekli kiełbaski.",
};

export const encodedAs = (encoding, text) =>
  new Uint8Array(iconv.encode(text, encoding.replace("x-mac-", "mac")));
