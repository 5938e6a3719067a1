/* What vendors and programs call their columns, as lists for fmrsv_word_rank. The best come first.
 */
#pragma once

#define FMRSV_DATE_WORDS                                                                           \
    "date dates datetime timestamp time day observationdate datadate tradedate caldt data datum "  \
    "fecha dlycaldt refdate gmttime"

#define FMRSV_MONTH_WORDS "month months yyyymm yearmonth period"

/* Columns whose cells tell the classes of a share apart, as in TAQ. */
#define FMRSV_SUFFIX_WORDS "symsuffix symbolsuffix suffix shareclass"

/* Columns that number the rows. */
#define FMRSV_COUNTER_WORDS "index unnamed0 n no # t obs row id x 1"

/* Columns that name the series of a long table, or the two sides of a pair. */
#define FMRSV_ID_WORDS                                                                             \
    "ticker symbol symroot tic asset ric stock security instrument series factor variable pair "   \
    "name code "                                                                                   \
    "permno gvkey isin cusip id asset1 asset2 asseti assetj ticker1 ticker2 permno1 permno2 id1 "  \
    "id2 i j row col column"

#define FMRSV_RETURN_WORDS "logreturn logret return returns ret dlyret retx dlyretx"

#define FMRSV_PRICE_WORDS                                                                          \
    "adjclose adjustedclose adjusted closeadj priceadjusted totalreturnindex "                     \
    "totreturnindexgrossdvds close closelast last pxlast closeprice "                              \
    "closingprice price prc dlyprc zamkniecie schluss schlusskurs cierre prccd priceclose "        \
    "lastprice pxclose"

/* The other columns of a table of quotes. */
#define FMRSV_QUOTE_WORDS                                                                          \
    "open high low volume vol openint dividends stocksplits capitalgains change% otwarcie "        \
    "najwyzszy najnizszy wolumen openprice highprice lowprice openingprice priceopen pricehigh "   \
    "pricelow pxopen pxhigh pxlow pxvolume pxbid pxask marketcap curmktcap adjopen adjhigh "       \
    "adjlow adjvolume"

#define FMRSV_VALUE_WORDS FMRSV_RETURN_WORDS " " FMRSV_PRICE_WORDS " value"

/* The field that one of Datastream's codes, like "(RI)", stands for; or NULL. */
const char *fmrsv_datastream_field(const char *brackets);
